using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Strategies;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>Plays a strategy and its rivals through a shard's scenarios.</summary>
internal sealed class StrategyShards
{
    /// <summary>Every date of this many is a few megabytes, which each strategy then finds in the cache.</summary>
    private const int BlockScenarios = 256;

    private readonly Shard shard;
    private readonly ILiabilityModel liability;
    private readonly HedgingProblem problem;
    private readonly Strategy[] strategies;

    public StrategyShards(Shard shard, Weights weights, ILiabilityModel liability)
    {
        var stored = StoredStrategy.From(weights);
        this.shard = shard;
        this.liability = liability;
        problem = shard.Spec.ToHedgingProblem(liability, stored.Withheld);
        strategies =
        [
            .. shard
                .Strategies.Names()
                .Select(name =>
                    name switch
                    {
                        Hedges.Delta => BandRule.Delta,
                        Hedges.Band => shard.Strategies.Band.ToRule(),
                        Hedges.Untrained => stored.Untrained!,
                        _ => stored.Strategy,
                    }
                ),
        ];
    }

    public LossAnswer Losses(Func<int[], ScenarioBlock> scenarios, AnnuityRun run, CancellationToken cancellation)
    {
        var answer = new LossAnswer
        {
            Costs = { new double[strategies.Length] },
            Turnover = { new double[strategies.Length] },
        };
        List<double>[] losses = [.. strategies.Select(_ => new List<double>())];
        foreach (int[] indices in shard.Losses.Scenarios.Indices.Chunk(BlockScenarios))
        {
            cancellation.ThrowIfCancellationRequested();
            using ScenarioBlock block = shard.Strategies.Stress is { } stress
                ? Generate(stress, indices)
                : scenarios(indices);
            using var episodes = new Episodes(problem, block);
            if (shard.Losses.Accounts is not null)
            {
                KeepAccounts(run, block, episodes, answer);
            }

            answer.Unhedged.Add(BandRule.NoHedge.Play(episodes).Losses);
            foreach (var (i, played) in strategies.Select(strategy => strategy.Play(episodes)).Index())
            {
                losses[i].AddRange(played.Losses);
                answer.Costs[i] += played.Costs;
                answer.Turnover[i] += played.Turnover;
            }
        }

        answer.Hedged.Add(losses.SelectMany(each => each));
        return answer;
    }

    /// <summary>Each strategy's holding stands where an estimate of the delta would.</summary>
    public TraceAnswer Trace(Func<int[], ScenarioBlock> scenarios, AnnuityRun run)
    {
        using ScenarioBlock block = scenarios([.. shard.Trace.Scenario.Indices]);
        using var episodes = new Episodes(problem, block);
        var ledger = new CashFlowLedger(new LedgerShape(1, problem.Term, strategies.Length));
        new OuterProjection(problem.Model, valuer: null).Post(block, ledger);
        foreach (var (place, strategy) in strategies.Index())
        {
            PostHedge(strategy, place, block, episodes, ledger);
        }

        return ScenarioTrace.Part(ledger, shard.Trace, block, run);
    }

    private static void PostHedge(
        Strategy strategy,
        int estimate,
        ScenarioBlock block,
        Episodes episodes,
        ILedger ledger
    )
    {
        void Post(HedgingEnvironment play) =>
            ledger.Post(
                new HedgeEntry
                {
                    Period = play.Period,
                    Estimate = estimate,
                    Held = play.Holdings,
                    Continuing = play.Period + 1 < block.Periods ? play.Holdings : [],
                    Growth = block.Growth(play.Period + 1),
                }
            );
        strategy.Play(episodes, Post);
    }

    /// <summary>On the draws of the run's own scenarios.</summary>
    private ScenarioBlock Generate(Stress stress, int[] indices)
    {
        Market real = new MarketStress(stress.Premium, stress.Premium, stress.Volatility).Apply(problem.Model.Market);
        return ScenarioBlock.Generate(real, shard.Spec.Seed, indices, problem.Term, Hardware.WidestVectors);
    }

    /// <summary>Those of the run's own strategy, which is the first.</summary>
    private void KeepAccounts(AnnuityRun run, ScenarioBlock block, Episodes episodes, LossAnswer answer)
    {
        var shape = new LedgerShape(block.Count, problem.Term, Estimates: 1);
        Discounts discounts = block.Discounts(run.Market.Curve);
        var losses = new LossLedger(shape, discounts, [problem.Cost]);
        ProductAccounts accounts = ShardAccounts.For(run, shard, shape, discounts, first: answer.Unhedged.Count);
        ILedger ledger = accounts.Beside(losses);
        accounts.Start(shard.Policies.Rows[0]);
        new OuterProjection(problem.Model, liability) { Instruments = [] }.Post(block, ledger);
        PostHedge(strategies[0], estimate: 0, block, episodes, ledger);
        if (losses.Trades is { } trades)
        {
            accounts.PostCosts(trades, [problem.Cost]);
        }

        accounts.AppendTo(answer, product: 0);
    }
}
