using Nestor.Api.Text;
using Nestor.Quant.Draws;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Retirement;
using Nestor.Quant.Simd;

namespace Nestor.Api.Specs;

/// <summary>Between a resolved retirement spec and the mathematics.</summary>
public static class RetirementMapping
{
    /// <summary>In the order of a mix's shares.</summary>
    public static IReadOnlyList<string> Assets { get; } = ["cash", "bonds", "small_stocks", "large_stocks"];

    /// <summary>In the order of a plan's numbers.</summary>
    public static IReadOnlyList<string> Inputs { get; } =
    [
        "retirement_age",
        "expense_ratio",
        .. Assets.Select(asset => $"working_mix.{asset}"),
        .. Assets.Select(asset => $"retired_mix.{asset}"),
    ];

    /// <param name="set">0 for the run's own scenarios.</param>
    public static PlanKernel ToPlanKernel(this RunSpec spec, int set, VectorWidth width) =>
        PlanKernel.Create(
            spec.Retirement.Economy.ToEconomy(),
            spec.Retirement.ToClient(),
            new StreamKey(spec.Seed, Purpose.Economy, set),
            width
        );

    public static Client ToClient(this RetirementSpec spec) =>
        new(spec.Age, spec.FinalAge, spec.Assets, spec.Income, spec.TaxRate);

    public static Economy ToEconomy(this EconomySpec spec)
    {
        EconomyCorrelations rho = spec.Correlations;
        RateSpec dividend = spec.DividendYield;
        return new Economy(
            Rate(spec.RealRate),
            Rate(spec.LongRate),
            Rate(spec.Inflation),
            Stock(spec.LargeStocks),
            Stock(spec.SmallStocks),
            Rate(dividend) with
            {
                Start = Math.Log(dividend.Start),
                Mean = Math.Log(dividend.Mean),
                Floor = dividend.HasFloor ? Math.Log(dividend.Floor) : float.MinValue,
            },
            new ShockCorrelations(
                rho.RealLong,
                rho.RealInflation,
                rho.LongInflation,
                rho.StockRegimes,
                rho.StockReturns,
                rho.DividendStocks
            ),
            spec.BondMaturity,
            spec.BondDuration
        );

        static RevertingRate Rate(RateSpec rate) =>
            new(rate.Start, rate.Mean, rate.Speed, rate.Volatility, rate.HasFloor ? rate.Floor : float.MinValue);
        static Stock Stock(StockSpec stock) => new(Regime(stock.Calm), Regime(stock.Wild), stock.StartsWild);
        static StockRegime Regime(StockRegimeSpec regime) =>
            new(regime.MonthlyMean, regime.MonthlyVolatility, regime.MonthlyLeave);
    }

    /// <summary>Those that it gives.</summary>
    public static PlanChoices Choices(this RetirementSpec spec)
    {
        var choices = new PlanChoices { WorkingMix = spec.WorkingMix, RetiredMix = spec.RetiredMix };
        choices.MergeFrom(spec.HasRetirementAge ? new PlanChoices { RetirementAge = spec.RetirementAge } : null);
        choices.MergeFrom(spec.HasExpenseRatio ? new PlanChoices { ExpenseRatio = spec.ExpenseRatio } : null);
        return choices;
    }

    /// <summary>With the spec's own in place of any that are left out. A mix is taken whole.</summary>
    public static PlanChoices Filled(this PlanChoices choices, RetirementSpec spec) =>
        new()
        {
            RetirementAge = choices.HasRetirementAge ? choices.RetirementAge : spec.RetirementAge,
            ExpenseRatio = choices.HasExpenseRatio ? choices.ExpenseRatio : spec.ExpenseRatio,
            WorkingMix = choices.WorkingMix ?? spec.WorkingMix,
            RetiredMix = choices.RetiredMix ?? spec.RetiredMix,
        };

    public static Plan ToPlan(this PlanChoices choices) =>
        new(choices.RetirementAge, choices.ExpenseRatio, choices.WorkingMix.ToMix(), choices.RetiredMix.ToMix());

    public static Plan ToPlan(this RetirementSpec spec) => spec.Choices().ToPlan();

    public static PlanChoices ToChoices(this Plan plan) =>
        new()
        {
            RetirementAge = plan.RetirementAge,
            ExpenseRatio = plan.ExpenseRatio,
            WorkingMix = plan.Working.ToSpec(),
            RetiredMix = plan.Retired.ToSpec(),
        };

    /// <summary>The same client and economy with this plan, and no metamodel or search.</summary>
    public static RunSpec With(this RunSpec spec, Plan plan) =>
        new(spec)
        {
            Retirement = new(spec.Retirement)
            {
                RetirementAge = plan.RetirementAge,
                ExpenseRatio = plan.ExpenseRatio,
                WorkingMix = plan.Working.ToSpec(),
                RetiredMix = plan.Retired.ToSpec(),
                Metamodel = null,
                Search = null,
            },
        };

    public static Mix ToMix(this MixSpec mix) => new(mix.Cash, mix.Bonds, mix.SmallStocks, mix.LargeStocks);

    public static PlanSpace ToSpace(this PlanMetamodelSpec spec) =>
        new(spec.RetirementAge.Low, spec.RetirementAge.High, spec.ExpenseRatio.Low, spec.ExpenseRatio.High);

    public static int[] Widths(this PlanMetamodelSpec spec) => LogisticNetwork.WidthsOf(spec.Hidden);

    /// <summary>The widths of the network, and then of each in its sweep.</summary>
    public static int[][] Networks(this PlanMetamodelSpec spec) =>
        [spec.Widths(), .. spec.Sweep.Select(units => LogisticNetwork.WidthsOf([units]))];

    public static PlanNetwork ToPlanNetwork(this Model model, Weights weights) =>
        new(
            model.Spec.Retirement.Metamodel.ToSpace(),
            LogisticNetwork.From(model.Spec.Retirement.Metamodel.Widths(), weights)
        );

    /// <summary>The mixes in tenths that are within the bounds.</summary>
    public static Mix[] Allowed(this MixRanges? ranges) => [.. Mix.Tenths.Where(mix => ranges.Allows(mix))];

    public static bool Allows(this MixRanges? ranges, Mix mix) =>
        ranges is null
        || mix.Shares.Zip(ranges.All())
            .All(each =>
                each.Second is not { } range
                || (each.First >= range.Low - 1e-9 && (!range.HasHigh || each.First <= range.High + 1e-9))
            );

    /// <summary>Why a run cannot use a stored model; null if it can.</summary>
    public static Fault? Misfit(this Model model, RunSpec run) =>
        model.Retirement is null
            ? new Fault($"{PlanMetamodelRules.Path}.model", $"model {model.Id} is not a network of retirement plans")
        : ModelFit.Differences(Facts(model.Spec), Facts(run)).ToList() is { Count: > 0 } differences
            ? new Fault(
                $"{PlanMetamodelRules.Path}.model",
                $"model {model.Id} was trained for another client or economy: {ModelFit.Summary(differences)}"
            )
        : null;

    internal static ShareRange?[] All(this MixRanges ranges) =>
        [ranges.Cash, ranges.Bonds, ranges.SmallStocks, ranges.LargeStocks];

    private static MixSpec ToSpec(this Mix mix) =>
        new()
        {
            Cash = mix.Cash,
            Bonds = mix.Bonds,
            SmallStocks = mix.SmallStocks,
            LargeStocks = mix.LargeStocks,
        };

    /// <summary>All that a network holds fixed.</summary>
    private static Dictionary<string, object> Facts(RunSpec spec) =>
        MessageWriter.Leaves(spec.With(default(Plan)).Retirement).ToDictionary();
}
