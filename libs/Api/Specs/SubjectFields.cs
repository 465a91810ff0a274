using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Specs;

/// <summary>Which fields of a spec apply to its subject.</summary>
public static class SubjectFields
{
    private static readonly string[] OfQuarterEnd = ["solve", "shocks", "reserve", "cash_flows", "effectiveness"];

    public static bool Suits(this FieldDescriptor field, RunSpec spec) =>
        !(
            spec.Retirement is not null ? NotForRetirement(field.ContainingType)
            : spec.Options is not null ? ForAnnuities(field.ContainingType)
            : [.. ForOptions(field.ContainingType), .. spec.Book is null ? [] : NotForBooks(field.ContainingType)]
        ).Contains(field.Name);

    /// <summary>Refuses the fields that are for another subject.</summary>
    internal static void RefuseFor(RunSpec spec, Findings findings)
    {
        foreach (
            var (path, message) in new (string, IMessage?)[]
            {
                ("", spec),
                ("market", spec.Market),
                ("market.gbm", spec.Market?.Gbm),
                ("market.heston", spec.Market?.Heston),
                ("scenarios", spec.Scenarios),
                ("procedure", spec.Procedure),
                ("procedure.standard", spec.Procedure?.Standard),
                ("procedure.single_stage", spec.Procedure?.SingleStage),
                ("procedure.single_stage.metamodel", spec.Procedure?.SingleStage?.Metamodel),
            }
        )
        {
            findings.Without(
                path,
                message,
                [
                    .. (message?.Descriptor.Fields.InDeclarationOrder() ?? [])
                        .Where(field => !field.Suits(spec))
                        .Select(field => field.Name),
                ],
                spec.Retirement is not null ? "does not apply to a retirement plan"
                    : spec is { Options: null, Book: not null } ? "does not apply to a book of policies"
                    : spec.Options is null ? "is for options, and this spec has none"
                    : "is for an annuity, and this spec has options"
            );
        }
    }

    private static string[] NotForRetirement(MessageDescriptor message) =>
        message.Name switch
        {
            nameof(RunSpec) =>
            [
                "market",
                "funds",
                "greeks",
                .. OfQuarterEnd,
                "book",
                "hedge",
                "valuation",
                "procedure",
                "measures",
                "audit_sample",
                "device",
            ],
            nameof(ScenariosSpec) => ["file", "set", "horizon"],
            nameof(StudySpec) => ["sources", "budgets"],
            _ => [],
        };

    private static string[] NotForBooks(MessageDescriptor message) =>
        message.Name switch
        {
            nameof(RunSpec) => ["valuation"],
            nameof(StudySpec) => ["sources"],
            _ => [],
        };

    private static string[] ForOptions(MessageDescriptor message) =>
        message.Name switch
        {
            nameof(MarketSpec) => ["underlyings", "correlation_matrix"],
            nameof(GbmSpec) => ["spot", "dividend", "assets", "correlation"],
            nameof(HestonSpec) => ["spot", "dividend", "assets", "asset_correlation"],
            nameof(ProcedureSpec) => ["regression", "knn", "kernel", "krr", "likelihood_ratio", "multilevel"],
            nameof(StandardSpec) or nameof(SingleStageSpec) => ["budget"],
            nameof(StudySpec) => ["budgets"],
            _ => [],
        };

    private static string[] ForAnnuities(MessageDescriptor message) =>
        message.Name switch
        {
            nameof(RunSpec) => ["book", "hedge", "valuation", "funds", "greeks", .. OfQuarterEnd],
            nameof(MarketSpec) => ["regime_switching", "curve", "hull_white", "indices", "correlations"],
            nameof(ScenariosSpec) => ["file", "set", "horizon"],
            nameof(ProcedureSpec) => ["two_stage"],
            nameof(SingleStageSpec) => ["pilot_states"],
            nameof(MetamodelSpec) => ["model", "test", "transfer"],
            nameof(StudySpec) => ["sources"],
            _ => [],
        };
}
