using Nestor.Api.Annuities;
using Nestor.Quant.Measures;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Annuities;

/// <summary>A book's losses from the exact engine, or from many more inner paths.</summary>
/// <param name="request">With the audit's valuer.</param>
internal sealed class AnnuityAudit(LossRequest request) : IAuditSource
{
    public double WorkEach => request.WorkEach;

    public int Inner => request.Inner;

    public bool Redundant =>
        request.Valuer is Valuer.Grid && (request.Run.DirectValuer is Valuer.Grid || request.InnerValuer is null);

    public async Task<(double[] Losses, InnerNoise? Noise)> FindAsync(RunContext context, int[]? scenarios)
    {
        LossJob job = await context.RunAsync(LossJob.For("audit", request with { Scenarios = scenarios }));
        return (job.Losses, job.Noise());
    }
}
