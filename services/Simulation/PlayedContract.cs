using Nestor.Api.Annuities;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Strategies;

namespace Nestor.Simulation;

internal sealed class PlayedContract(AnnuityRun run, Shard shard, ContractProblem problem) : IPlayedLiability
{
    /// <summary>Every date of this many is a few megabytes, which each strategy then finds in the cache.</summary>
    public int BlockScenarios => 256;

    public Episodes Along(ScenarioBlock block) => problem.Along(block);

    public void PostContracts(ScenarioBlock block, ILedger ledger) =>
        new OuterProjection(problem.Model, problem.Liability) { Instruments = [] }.Post(block, ledger);

    public void KeepAccounts(Strategy strategy, ScenarioBlock block, Episodes episodes, LossAnswer answer)
    {
        var shape = new LedgerShape(block.Count, problem.Term, Estimates: 1);
        Discounts discounts = block.Discounts(run.Market.Curve);
        var losses = new LossLedger(shape, discounts, [problem.Cost]);
        ProductAccounts accounts = ShardAccounts.For(run, shard, shape, discounts, first: answer.Unhedged.Count);
        ILedger ledger = accounts.Beside(losses);
        accounts.Start(shard.Policies.Rows[0]);
        PostContracts(block, ledger);
        EpisodeEntries.PostHedge(strategy, episodes, ledger);
        if (losses.Trades is { } trades)
        {
            accounts.PostCosts(trades, [problem.Cost]);
        }

        accounts.AppendTo(answer, product: 0);
    }
}
