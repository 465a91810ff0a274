using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Annuities;

/// <summary>An annuity's losses from the exact engine, or from many more inner paths.</summary>
internal sealed class AnnuityAudit(RunSpec spec, ScenarioSource source) : IAuditSource
{
    private readonly LossRequest request = new(
        spec,
        spec.Audit == AuditMethod.Sampled ? Procedures.Standard(InnerFor(spec)) : Procedures.Exact,
        source
    )
    {
        Draws = InnerDraws.Audit,
    };

    public double WorkEach => request.WorkEach;

    public int Inner => request.Inner;

    public bool Redundant => spec.Audit != AuditMethod.Sampled && (spec.Procedure.Exact is not null || !request.Hedged);

    public async Task<(double[] Losses, InnerNoise? Noise)> FindAsync(RunContext context, int[]? scenarios)
    {
        LossJob job = await context.RunAsync(LossJob.For("audit", request with { Scenarios = scenarios }));
        return (job.Losses, job.Noise());
    }

    private static int InnerFor(RunSpec spec) =>
        spec.AuditSample is { HasInner: true }
            ? spec.AuditSample.Inner
            : (int)Math.Clamp(16L * (spec.Procedure.Standard?.Inner ?? 0), 2000, Limits.InnerPaths);
}
