using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Annuities;

/// <summary>Every scenario through the exact engine, or through the same inner simulation.</summary>
internal sealed class DirectProcedure(LossRequest request) : ILossProcedure
{
    private readonly LossJob job = LossJob.For("scenarios", request);

    public IEnumerable<Effort> Efforts => [job.Effort];

    public double PathSteps => request.Count * request.PathStepsEach;

    public async Task<LossEstimate> EstimateAsync(RunContext context) =>
        new((await context.RunAsync(job)).Losses, job.Unhedged, [job]) { Inner = request.Inner, Noise = job.Noise() };
}
