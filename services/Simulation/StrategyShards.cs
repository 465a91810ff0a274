using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Projection;
using Nestor.Quant.Strategies;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>Plays a strategy and its rivals through a shard's scenarios.</summary>
internal sealed class StrategyShards
{
    /// <summary>Every date of this many is a few megabytes, which each strategy then finds in the cache.</summary>
    private const int BlockScenarios = 256;

    private readonly Shard shard;
    private readonly HedgingProblem problem;
    private readonly Strategy[] strategies;

    public StrategyShards(Shard shard, Weights weights, ILiabilityModel liability)
    {
        var stored = StoredStrategy.From(weights);
        this.shard = shard;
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

    public LossAnswer Losses(Func<int[], ScenarioBlock> scenarios, CancellationToken cancellation)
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
            using ScenarioBlock block = scenarios(indices);
            using var episodes = new Episodes(problem, block);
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
            strategy.Play(episodes, play => ledger.Post(
                    new HedgeEntry
                    {
                        Period = play.Period,
                        Estimate = place,
                        Held = play.Holdings,
                        Continuing = play.Holdings,
                        Growth = block.Growth(play.Period + 1),
                    }
                ));
        }

        return ScenarioTrace.Part(ledger, shard.Trace, block, run);
    }
}
