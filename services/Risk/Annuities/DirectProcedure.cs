using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Annuities;

/// <summary>Every scenario through the exact engine, or through the same inner simulation.</summary>
internal sealed class DirectProcedure(LossRequest request) : ILossProcedure
{
    public IEnumerable<Effort> Efforts => [request.Effort];

    public double PathSteps => request.Count * request.PathStepsEach;

    public async Task<LossEstimate> EstimateAsync(RunContext context)
    {
        LossJob job = await context.RunAsync(LossJob.For("scenarios", request.WithAccounts()));
        return new LossEstimate(job.Losses, job.Unhedged, [job])
        {
            Inner = request.Inner,
            Noise = job.Noise(),
            TradingCosts = job.TradingCosts,
            Origin = new LossOrigin(request, request),
        }.WithAccountsOf(job);
    }
}
