using Nestor.Api.Specs;

namespace Nestor.Risk.Studies;

internal static class FixedFigures
{
    /// <summary>Whether every seed gives a resolved spec the same result, so that a study need run it only once.</summary>
    public static bool HasNoRandomness(this RunSpec spec) =>
        spec is { Annuity: not null, Procedure.Exact: not null, Greeks: null, Audit: not AuditMethod.Sampled }
        && spec.Scenarios is not { HasCount: true }
        && !spec.Hedge.HasRule();
}
