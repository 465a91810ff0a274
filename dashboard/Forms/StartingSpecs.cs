using Google.Protobuf;
using Google.Protobuf.Reflection;
using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>The specs that a new run starts from, when it follows on from a model or a run.</summary>
internal static class StartingSpecs
{
    /// <summary>The size of the target's pilot in Li's (2025) chapter 4.</summary>
    private const int SmallPilot = 2000;

    public static RunSpec Using(Model model)
    {
        var spec = new RunSpec(model.Spec);
        if (model.Retirement is not null)
        {
            spec.Retirement.Metamodel = new() { Model = model.Id };
            return spec;
        }

        spec.Seed = unchecked(model.Seed + 1);
        if (model.Policy is null)
        {
            var stored = new MetamodelSpec { Kind = model.Kind, Model = model.Id };
            spec.Procedure = new ProcedureSpec { SingleStage = new() { Metamodel = stored } };
            return spec;
        }

        HedgeSpec made = spec.Hedge;
        spec.Hedge = new HedgeSpec
        {
            Policy = model.Id,
            Delta = made.Delta,
            Cost = made.Cost,
            Objective = made.Objective,
        };
        if (made.HasBondCost)
        {
            spec.Hedge.BondCost = made.BondCost;
        }

        return spec;
    }

    /// <summary>The model's own contract, for the user to change.</summary>
    public static RunSpec Adapting(Model model)
    {
        var spec = new RunSpec(model.Spec)
        {
            Name = $"{Wording.Clip(model.Name.Length > 0 ? model.Name : model.Id)}, adapted",
            Seed = unchecked(model.Seed + 1),
        };
        if (!model.Kind.Transfers() && !model.Spec.Hedge.TrainsAgent())
        {
            return model.Spec;
        }

        if (model.Policy is not null)
        {
            spec.Hedge.Transfer = new PolicyTransferSpec { From = model.Id, Method = PolicyTransferMethod.FineTune };
            return spec;
        }

        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        staged.PilotScenarios = Math.Min(staged.PilotScenarios, SmallPilot);
        staged.Metamodel.Transfer = new TransferSpec { From = model.Id, Method = TransferMethod.Auto };
        staged.Metamodel.ClearEpochs();
        staged.Metamodel.ClearPatience();
        return spec;
    }

    public static RunSpec On(NamedScenarioSet set)
    {
        TimeUnit period = set.Scenarios.Period == default ? TimeUnit.Month : set.Scenarios.Period;
        var market = new MarketSpec
        {
            Per = TimeUnit.Year,
            Rate = 0.03,
            Gbm = new GbmSpec { Drift = 0.07, Volatility = 0.16 },
        };
        return Plain(set.Name, market, period, set.Scenarios.Periods, new ScenariosSpec { Set = set.Name });
    }

    public static RunSpec Backtest(CalibrateMarketRequest history, CalibrateMarketResponse fitted)
    {
        var scenarios = new ScenariosSpec { Backtest = new BacktestSpec() };
        foreach (
            FieldDescriptor field in CalibrateMarketRequest
                .Descriptor.Fields.InDeclarationOrder()
                .Where(field => field.Name != "per" && field.Accessor.GetValue(history) is not "")
        )
        {
            Array.ForEach<IMessage>([scenarios, scenarios.Backtest], part =>
                part.Descriptor.FindFieldByName(field.Name)?.Accessor.SetValue(part, field.Accessor.GetValue(history))
            );
        }

        return Plain("back-test", fitted.Market, fitted.Market.Per, fitted.Periods.Count / 2, scenarios);
    }

    /// <summary>A hedged maturity benefit of ten years at most.</summary>
    private static RunSpec Plain(
        string name,
        MarketSpec market,
        TimeUnit period,
        int mostPeriods,
        ScenariosSpec scenarios
    ) =>
        new()
        {
            Name = name,
            Market = market,
            Annuity = new AnnuitySpec
            {
                Rider = Rider.Gmmb,
                Period = period,
                Term = Math.Min(mostPeriods, 10 * period.PerYear()),
                Premium = 1000,
                GrossFee = 0.024 / period.PerYear(),
                NetFee = 0.012 / period.PerYear(),
            },
            Hedge = new HedgeSpec { Strategy = HedgeStrategy.Delta },
            Scenarios = scenarios,
        };
}
