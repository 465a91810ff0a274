using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>Some policies whose Greeks come from a surface, each at every date. Threads may share one.</summary>
public sealed class SurfaceBook(
    GreekSurface surface,
    IEnumerable<PricingModel> policies,
    IReadOnlyList<HedgeInstrument> instruments,
    CancellationToken cancellation = default
)
{
    /// <summary>So many scenarios repay the surface's work for a policy and a date, and stay in the cache.</summary>
    public const int BlockScenarios = 128;

    public IReadOnlyList<HedgeInstrument> Instruments => instruments;

    public Episodes Along(BookProblem problem, ScenarioBlock block)
    {
        var episodes = new Episodes(problem, block.Count);
        var sums = new EpisodeLedger(episodes);
        Post(block, sums, instruments);
        sums.Finish(problem, block, instruments);
        return episodes;
    }

    /// <summary>Posts the cash flows and any liability at a horizon, with no hedge.</summary>
    public void PostContracts(ScenarioBlock block, ILedger ledger) => Post(block, ledger, hedge: []);

    private void Post(ScenarioBlock block, ILedger ledger, IReadOnlyList<HedgeInstrument> hedge)
    {
        var kernel = new SurfaceKernel(surface, block.Count);
        foreach (PricingModel policy in policies)
        {
            cancellation.ThrowIfCancellationRequested();
            kernel.Start(policy.Contract, expects: _ => true);
            new OuterProjection(policy, kernel) { Instruments = hedge }.Post(block, ledger);
        }
    }
}
