using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.V1.ProcedureSpec;

namespace Nestor.Api.Results.Validation;

/// <summary>How a run found its result, for a reader who has not seen the docs.</summary>
public static class Methods
{
    private const string GreekSurface =
        "A neural network, the Greek surface, gives each policy's liability and Greeks at any date and state. "
        + "It is fitted to a pilot of antithetic inner paths from the states of policies that are drawn by size.";

    private const string Thinning =
        "In a book of over 2,000 policies, a small one is valued on a random share of its dates, "
        + "with weights that keep the mean, and trading costs come from a sample of the book.";

    /// <summary>The paragraphs, in order.</summary>
    /// <param name="run">Not a study, since only a study's runs have resolved specs.</param>
    public static IEnumerable<string> Of(Run run)
    {
        RunSpec spec = run.Spec;
        if (spec.Explain is not null)
        {
            return [QuarterMethods.Explanation];
        }

        string?[] paragraphs =
        [
            Subject(spec),
            .. spec.Annuity is null ? [] : Definitions.Contracts(new ProductRange(spec), run.Book),
            spec.Market is null ? null : Definitions.Market(spec.Market),
            spec.Market is null ? null : Definitions.Rates(spec.Market),
            Valuation(spec.Valuation),
            Definitions.Greeks(spec.Greeks),
            Scenarios(spec),
            Hedge(spec),
            spec.Procedure is null ? null : Procedure(spec.Procedure, ofOptions: spec.Options is not null),
            run.ProcedureChoice,
            string.Join(' ', spec.Measures.Select(measure => Definitions.Measure(measure.KindCase)).Distinct()),
            .. QuarterMethods.Of(spec),
        ];
        return paragraphs.OfType<string>().Where(text => text.Length > 0);
    }

    /// <summary>The paragraphs of a study's other combinations that one of its runs does not have.</summary>
    public static IEnumerable<string> OfOthers(RunSpec study, Run described)
    {
        BookResult? book = described.Book is null ? null : new BookResult { RowTerms = described.Book.RowTerms };
        IEnumerable<Run> combinations = new ResolvedSpec(study).Cells.Select(cell => new Run
        {
            Spec = new RunSpec(cell.Resolved.Spec) { Seed = described.Spec.Seed },
            Book = book,
        });
        return combinations.SelectMany(Of).Except(Of(described));
    }

    public static string Procedure(ProcedureSpec procedure, bool ofOptions) =>
        procedure.KindCase switch
        {
            KindOneofCase.Exact when ofOptions => "The options are valued in closed form.",
            KindOneofCase.Exact => "Values and deltas come from backward induction on a grid, with no inner paths.",
            KindOneofCase.Standard =>
                $"Each state has fresh inner paths of its own{Sampled(procedure.Standard.Sampling)}.",
            KindOneofCase.SingleStage when IsOnGreekSurface(procedure) =>
                $"{GreekSurface} Every policy is taken along every scenario with those figures. {Thinning}",
            KindOneofCase.TwoStage when IsOnGreekSurface(procedure) => $"{GreekSurface} It ranks the scenarios. "
                + $"The worst are simulated again with inner paths{Sampled(procedure.TwoStage.Sampling)}, "
                + "and the measures come from those.",
            KindOneofCase.SingleStage => "A metamodel gives every scenario's loss. "
                + $"It is fitted to a pilot of inner paths{Sampled(procedure.SingleStage.Sampling)}.",
            KindOneofCase.TwoStage => "A metamodel that is fitted to a small pilot ranks the scenarios. "
                + "The worst are simulated again with many inner "
                + $"paths{Sampled(procedure.TwoStage.Sampling)}, and the measures come from those.",
            KindOneofCase.LikelihoodRatio =>
                "Every scenario shares all the inner paths, each weighted by its likelihood ratio.",
            KindOneofCase.Multilevel =>
                "Levels with more and more inner paths each correct the one below, and their means are summed.",
            KindOneofCase.Regression => Smoothed("least squares"),
            KindOneofCase.Knn => Smoothed("nearest neighbours"),
            KindOneofCase.Kernel => Smoothed("kernel smoothing"),
            KindOneofCase.Krr => Smoothed("kernel ridge regression"),
            var other => throw Definitions.Undefined(other),
        };

    private static bool IsOnGreekSurface(ProcedureSpec procedure) =>
        procedure.Metamodel()?.Kind == MetamodelKind.GreekSurface;

    private static string Subject(RunSpec spec)
    {
        if (spec.Retirement is not null)
        {
            return "The plan's income, spending, tax and assets are projected year by year in a simulated economy "
                + "of interest rates, inflation and stocks. "
                + "It lasts if the assets never run out before the final age.";
        }

        if (spec.Options is not null)
        {
            return "The loss is the book's value now less its value at the horizon. "
                + "Values are risk-neutral expectations, "
                + "and the assets move to the horizon under the real-world measure.";
        }

        string book = spec.Book is null
            ? ""
            : " The policies' losses are summed within each scenario, "
                + $"and trading costs fall on the net trade. {BookOutlines.NoReserve}";
        bool isHedged = spec.Scenarios is not null && spec.Hedge.Strategy != HedgeStrategy.None;
        string hedge = isHedged ? "with the hedge's losses and trading costs, " : "";
        string rate = spec.HasSeveralFactors() ? "each scenario's short rates" : "the market's rate";
        string horizon = spec.HasHorizon()
            ? $"It stops at period {spec.Scenarios!.Horizon}, where the liability is added, "
                + "so it includes today's liability. "
            : "";
        return $"The loss is the insurer's guarantee payments less its fees, {hedge}discounted at {rate}. {horizon}"
            + $"The liability is the risk-neutral value of the later payments less fees.{book}";
    }

    private static string? Valuation(ValuationSpec? at)
    {
        if (at is null)
        {
            return null;
        }

        string balance = at.HasBalance ? $" Its balance is {at.Balance}." : "";
        string market = at switch
        {
            { HasRegime: true } => $" The market is in regime {at.Regime}.",
            { HasVariance: true } => $" The variance is {at.Variance} a period.",
            _ => "",
        };
        return $"The contract is valued at period {at.Period}, "
            + $"with a fund of {at.Fund} and a guarantee of {at.Guarantee}.{balance}{market}";
    }

    private static string? Scenarios(RunSpec spec) =>
        spec.Scenarios switch
        {
            null => null,
            { HasFile: true } or { HasSet: true } =>
                "The outer scenarios are the user's own, and are taken as equally likely. "
                    + $"Any inner paths follow the spec's market, from seed {spec.Seed}."
                    + (
                        spec.HasSeveralFactors()
                            ? " They start from each date's own curve, "
                                + "or from today's forwards if the scenarios have no yields."
                            : ""
                    ),
            _ => $"The scenarios are generated from seed {spec.Seed}.",
        };

    private static string? Hedge(RunSpec spec)
    {
        if (spec.Annuity is null || spec.Scenarios is null || spec.Hedge is not { } hedge)
        {
            return null;
        }

        if (hedge.HasRule())
        {
            string source = hedge.HasHeldOut ? "the rest of the same set of scenarios" : "other scenarios";
            string compressed =
                spec.Book is null || hedge.HasPolicy
                    ? ""
                    : $"In that, at most {hedge.CompressedCount():N0} of the book's policies stood for all of them. ";
            return $"The hedge follows a policy that was tuned or trained on {source}. {compressed}"
                + "It is measured here beside the simpler rules, all on the same scenarios, and then under stress.";
        }

        string lapses =
            hedge.Delta == DeltaMethod.FrozenLapse
                ? "with lapse rates held fixed"
                : "with the response of later lapses";
        return hedge.Strategy switch
        {
            HedgeStrategy.None => "There is no hedge.",
            HedgeStrategy.Delta => $"At each date the hedge holds the liability's delta, {lapses}.",
            HedgeStrategy.DeltaRho => $"At each date the hedge holds the liability's delta in each index, {lapses}. "
                + "For each key rate of τ years it also holds −10,000 × rho / τ in "
                + "the zero-coupon bond of that maturity.",
            var other => throw Definitions.Undefined(other),
        };
    }

    private static string Smoothed(string smoother) =>
        $"The scenarios' noisy values are smoothed by {smoother}, and the measures come from the fit.";

    private static string Sampled(Sampling sampling) =>
        sampling switch
        {
            Sampling.Controlled => ", each less a control variate of mean zero",
            Sampling.Antithetic => ", in antithetic pairs",
            Sampling.Plain or Sampling.Unspecified => "",
            var other => throw Definitions.Undefined(other),
        };
}
