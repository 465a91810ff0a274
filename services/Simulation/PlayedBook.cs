using Nestor.Api.Annuities;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Strategies;

namespace Nestor.Simulation;

internal sealed class PlayedBook(AnnuityRun run, Shard shard, SurfaceBook book) : IPlayedLiability
{
    private readonly BookProblem problem = shard.Strategies.Book.ToProblem(run);

    public int BlockScenarios => SurfaceBook.BlockScenarios;

    public Episodes Along(ScenarioBlock block) => book.Along(problem, block);

    public void PostContracts(ScenarioBlock block, ILedger ledger) => book.PostContracts(block, ledger);

    /// <summary>
    /// Other shards keep each product's cash flows and delta hedge. So these accounts have only what belongs to no
    /// product: the strategy's departure from the delta hedge, and its costs. Offsets are of the whole book and hedge.
    /// </summary>
    public void KeepAccounts(Strategy strategy, ScenarioBlock block, Episodes episodes, LossAnswer answer)
    {
        var shape = new LedgerShape(block.Count, problem.Term, Estimates: 1, run.Instruments.Count);
        Discounts discounts = block.Discounts(run.Market.Curve);
        double[] costs = [.. run.Instruments.Select(instrument => instrument.Cost)];
        var losses = new LossLedger(shape, discounts, costs);
        ProductAccounts accounts = ShardAccounts.For(run, shard, shape, discounts, first: answer.Unhedged.Count);
        EpisodeEntries.PostHedge(strategy, episodes, accounts.Beside(losses));
        if (shard.Losses.Accounts.Offsets)
        {
            EpisodeEntries.PostLiability(episodes, accounts.Beside());
        }
        else
        {
            EpisodeEntries.ReverseDeltaHedge(episodes, accounts.Beside());
        }

        if (losses.Trades is { } trades)
        {
            accounts.PostCosts(trades, costs);
        }

        accounts.AppendTo(answer, ProductAccounts.Trading);
    }
}
