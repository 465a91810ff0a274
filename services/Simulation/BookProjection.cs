using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>
/// Projects a shard's policies along its scenarios. It takes one policy at a time through every date, since a book's
/// grids would not fit in memory together, and the ledger adds the policies up.
/// </summary>
internal sealed class BookProjection(
    AnnuityRun run,
    Shard shard,
    ShardValuers valuers,
    Func<int[], ScenarioBlock> scenarios,
    CancellationToken cancellation
)
{
    /// <summary>Enough scenarios to fill the lanes with one inner path each, and few enough for the cache.</summary>
    private const int BlockScenarios = 1024;

    private readonly SurfaceSums? sums = shard.Losses is { SurfaceSums: true }
        ? new SurfaceSums(shard.Spec.ToSurfaceBasis())
        : null;

    private readonly IReadOnlyList<HedgeInstrument> instruments = shard.Losses is { Unhedged: true }
        ? []
        : run.Instruments;

    private long liveSteps;

    public LossAnswer Losses() => shard.Losses.TailWeights.Count > 0 ? ByPolicy() : ByScenario();

    public TraceAnswer Trace()
    {
        TraceShard wanted = shard.Trace;
        using ScenarioBlock block = scenarios([.. wanted.Scenario.Indices]);
        var ledger = new CashFlowLedger(ShapeOf(block));
        foreach (PlacedPolicy policy in shard.Policies.Placed())
        {
            Project(policy, block, ledger, wanted.FirstPeriod, wanted.FirstPeriod + wanted.Periods);
        }

        return ScenarioTrace.Part(ledger, wanted, block, run);
    }

    private LossAnswer ByScenario()
    {
        // Several policies take the scenarios in one block, so that each one's valuer is built only once.
        int[] indices = [.. shard.Losses.Scenarios.Indices];
        bool inOneBlock = shard.Policies.Rows.Count > 1 || shard.Policies.Partial;
        var answer = new LossAnswer();
        List<double>[] hedged = [.. Enumerable.Range(0, shard.Estimates).Select(_ => new List<double>())];
        List<double>[] costs = [.. hedged.Select(_ => new List<double>())];
        foreach (int[] chunk in indices.Chunk(inOneBlock ? indices.Length : Math.Max(BlockScenarios / run.Width, 64)))
        {
            using ScenarioBlock block = scenarios(chunk);
            int done = answer.Unhedged.Count;
            Discounts discounts = block.Discounts(run.Market.Curve);
            double[] rates = shard.Losses.FreeTrades ? [] : [.. instruments.Select(instrument => instrument.Cost)];
            var ledger = new LossLedger(ShapeOf(block), discounts, rates);
            ProductAccounts NewAccounts() => ShardAccounts.For(run, shard, ShapeOf(block), discounts, done);
            if (shard.Losses.Accounts is null)
            {
                shard.Policies.Placed().ToList().ForEach(policy => Project(policy, block, ledger, 0, block.Periods));
            }
            else
            {
                KeepAccounts(block, ledger, NewAccounts, answer);
            }

            answer.Unhedged.Add(ledger.Unhedged.ToArray());
            for (int estimate = 0; estimate < shard.Estimates; estimate++)
            {
                hedged[estimate].AddRange(ledger.LossesBeforeCosts(estimate));
                if (ledger.Trades is not null && !shard.Policies.Partial)
                {
                    costs[estimate].AddRange(ledger.TradingCosts(estimate));
                }
            }

            if (ledger.Trades is not null && !shard.Policies.Partial && shard.Losses.Accounts is not null)
            {
                ProductAccounts trading = NewAccounts();
                trading.PostCosts(ledger.Trades, rates);
                trading.AppendTo(answer, ProductAccounts.Trading);
            }

            if (ledger.Trades is not null && shard.Policies.Partial)
            {
                answer.Trades.Add(Array.ConvertAll(ledger.Trades.Amounts, trade => (float)trade));
                answer.Discounts.Add(block.Rates is null ? [] : discounts.All.ToArray());
            }
        }

        answer.Hedged.Add(hedged.SelectMany(losses => losses));
        answer.TradingCosts.Add(costs.SelectMany(amounts => amounts));
        answer.SurfaceSums.Add(sums?.Numbers ?? []);
        answer.LiveSteps = liveSteps;
        return answer;
    }

    /// <summary>Each policy's loss and the size of its holdings, weighted over the scenarios of each tail.</summary>
    private LossAnswer ByPolicy()
    {
        using ScenarioBlock block = scenarios([.. shard.Losses.Scenarios.Indices]);
        double[][] tails = [.. shard.Losses.TailWeights.Chunk(block.Count)];
        var answer = new LossAnswer();
        Discounts discounts = block.Discounts(run.Market.Curve);
        foreach (PlacedPolicy policy in shard.Policies.Placed())
        {
            var ledger = new PolicyLedger(ShapeOf(block), discounts);
            Project(policy, block, ledger, 0, block.Periods);
            foreach (double[] weights in tails)
            {
                answer.ByPolicy.Add(Enumerable.Range(0, block.Count).Sum(i => weights[i] * ledger.Loss(i)));
                double Held(int instrument) =>
                    Enumerable.Range(0, block.Count).Sum(i => weights[i] * ledger.Held(instrument, i));
                answer.ByPolicy.Add(
                    instruments.Select((instrument, place) => instrument.Cost * Math.Abs(Held(place))).Sum()
                );
            }
        }

        return answer;
    }

    private LedgerShape ShapeOf(ScenarioBlock block) =>
        new(block.Count, block.Periods, shard.Estimates, instruments.Count);

    private void KeepAccounts(ScenarioBlock block, LossLedger losses, Func<ProductAccounts> open, LossAnswer answer)
    {
        foreach (IGrouping<int, PlacedPolicy> product in shard.Policies.ByProduct())
        {
            ProductAccounts accounts = open();
            ILedger ledger = accounts.Beside(losses);
            foreach (PlacedPolicy policy in product)
            {
                accounts.Start(policy.Policy);
                Project(policy, block, ledger, 0, block.Periods);
            }

            accounts.AppendTo(answer, product.Key);
        }
    }

    /// <summary>Posts a policy's periods from one date up to another.</summary>
    private void Project(PlacedPolicy policy, ScenarioBlock block, ILedger ledger, int from, int to)
    {
        cancellation.ThrowIfCancellationRequested();
        PricingModel model = run.Products.ModelOf(policy.Policy);
        ILiabilityValuer? valuer = valuers.ForHedge(model, policy.Place, block, sums);
        LiveSteps? counter = shard.Losses is { CountLiveSteps: true } ? new LiveSteps(valuer) : null;
        var projection = new OuterProjection(model, counter ?? valuer)
        {
            Instruments = instruments,
            LeavesOutCashFlows = shard.GreekSurface?.Check is not null,
        };
        projection.Post(block, ledger, from, to);
        liveSteps += counter?.Count ?? 0;
    }
}
