using Google.Protobuf;
using Google.Protobuf.Reflection;
using Nestor.Api.Annuities;
using Nestor.Api.Annuities.Riders;
using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>Which fields the form offers, given what is chosen beside them.</summary>
internal static class RelevantFields
{
    public static bool Applies(this FieldDescriptor field, IMessage message, string path, RunSpec spec) =>
        message switch
        {
            MetamodelSpec metamodel => metamodel.Settings(spec.UsualKind()).Contains(field.Name),
            IMetamodelProcedure staged when field.Name == "pilot_states" => staged.Metamodel?.Kind switch
            {
                null or MetamodelKind.Unspecified => spec.UsualKind() == MetamodelKind.GreekSurface,
                var kind => kind == MetamodelKind.GreekSurface,
            },
            TransferSpec transfer => field.Name switch
            {
                "layers" => transfer.Method == TransferMethod.Freeze || transfer.Layers != Layers.Unspecified,
                "others" => transfer.Method == TransferMethod.MultiTask,
                _ => true,
            },
            HedgeSpec when field.Name == "compressed_policies" && spec.Book is null => false,
            HedgeSpec when field.Name == "held_out" && spec.Scenarios is not { HasCount: false } => false,
            HedgeSpec when field.Name == "withhold" && spec.HedgesAsBook() => false,
            HedgeSpec hedge => hedge.Settings().Contains(field.Name)
                || (field.Name == "policy" && hedge.Strategy == HedgeStrategy.Unspecified),
            AgentSpec => (spec.Hedge?.Strategy ?? default).TrainingSettings().Contains(field.Name),
            PolicyTransferSpec transfer => field.Name != "others" || transfer.Method == PolicyTransferMethod.Distil,
            PlanSearchSpec search => search.Settings().Contains(field.Name),
            PlanMetamodelSpec network => !network.HasModel || field.Name == "model",
            RateSpec => field.Name != "mean" || !path.EndsWith("real_rate", StringComparison.Ordinal),
            LapseSpec lapse => field.Name == "model" || LapseRules.FieldsOf(lapse.Model).Contains(field.Name),
            MarketSpec market => field.Name switch
            {
                "rate" => market.Curve is null,
                "correlations" => market.Indices.Count > 1 || market.HullWhite is not null,
                _ => true,
            },
            CurveSpec curve => curve.HasFile
                ? field.Name is not ("sha256" or "zero_rates")
                : field.Name is "zero_rates" or "file",
            ScaleSpec scale => scale.HasFile
                ? field.Name is "file" or "column" or "sheet" or "decimal"
                : field.Name is "rates" or "first_age" or "file",
            FundSpec => field.Name != "column" || spec.Book is not null,
            PositionSpec position => position.Type == OptionType.Barrier
                || field.Name is not ("up_and_out" or "down_and_out" or "rebate" or "live_from")
                || (field.Name == "up_and_out" && position.HasDownAndOut),
            OptionsSpec options => field.Name switch
            {
                "sha256" => false,
                "positions" => !options.HasFile,
                "sheet" or "decimal" => options.HasFile,
                _ => true,
            },
            ScenariosSpec scenarios => field.RealContainingOneof is not null
                || field.Name == "horizon"
                || (scenarios.HasSet && field.Name == "series")
                || (
                    scenarios.HasFile
                    && field.Name != "sha256"
                    && (scenarios.Backtest is null || !ScenarioRules.NotForHistories.Contains(field.Name))
                ),
            AnnuitySpec annuity => field.Name switch
            {
                "name" => path != "annuity",
                "period" => path == "annuity",
                "premium" or "guarantee" => spec.Book is null,
                "ratchet_dates" => annuity.Ratchet,
                "age" or "sex" => annuity.Mortality is not null || RiderRules.Find(annuity.Rider) is { UsesAge: true },
                "allocation" or "rebalance" => spec.Funds.Count > 1,
                _ => (RiderRules.Find(annuity.Rider) ?? RiderRules.Of(Rider.Gmwb)).Takes(field.Name),
            },
            LifeTableSpec table => field.Name != "sha256"
                && (table.HasFile || !FileSettings.LifeTable.Contains(field.Name)),
            RunSpec => field.Name switch
            {
                "explain" => false,
                "reserve" or "cash_flows" => spec.Scenarios is not null,
                "effectiveness" => spec.Scenarios is not null && spec.Hedge is { Strategy: not HedgeStrategy.None },
                _ => true,
            },
            ShockSpec => field.Name switch
            {
                "indices" or "volatilities" => spec.Market?.Indices.Count > 1,
                "curve" => spec.Market?.Curve is not null,
                "rate_volatility" => spec.Market?.HullWhite is not null,
                _ => true,
            },
            SolveSpec => field.Name != "product" || spec.Book is not null,
            ValuationSpec => field.Name != "balance" || spec.Annuity?.HasBalance() == true,
            _ => field.Name != "sha256",
        };
}
