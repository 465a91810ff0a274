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
        var market = new MarketSpec
        {
            Per = TimeUnit.Year,
            Rate = 0.03,
            Gbm = new GbmSpec { Drift = 0.07, Volatility = 0.16 },
        };
        return Plain(
            set.Name,
            market,
            set.Scenarios.Period,
            set.Scenarios.Periods,
            new ScenariosSpec { Set = set.Name }
        );
    }

    public static RunSpec In(MarketSpec fitted)
    {
        RunSpec spec = Plain("fitted market", fitted, fitted.Per, int.MaxValue, new ScenariosSpec { Count = 10_000 });
        if (fitted.Indices.Count > 1)
        {
            var equalShares = fitted.Indices.ToDictionary(index => index.Name, _ => 1.0 / fitted.Indices.Count);
            spec.Funds.Add(new FundSpec { Name = "mixed", Mix = { equalShares } });
        }

        return spec;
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

    /// <summary>A hedged maturity benefit of ten years at most. Where the period is unknown, so are its fees.</summary>
    private static RunSpec Plain(
        string name,
        MarketSpec market,
        TimeUnit period,
        int mostPeriods,
        ScenariosSpec scenarios
    )
    {
        var annuity = new AnnuitySpec
        {
            Rider = Rider.Gmmb,
            Period = period,
            Term = mostPeriods,
            Premium = 1000,
        };
        if (period != TimeUnit.Unspecified)
        {
            annuity.Term = Math.Min(mostPeriods, 10 * period.PerYear());
            annuity.GrossFee = 0.024 / period.PerYear();
            annuity.NetFee = 0.012 / period.PerYear();
        }

        return new RunSpec
        {
            Name = name,
            Market = market,
            Annuity = annuity,
            Hedge = new HedgeSpec { Strategy = HedgeStrategy.Delta },
            Scenarios = scenarios,
        };
    }
}
