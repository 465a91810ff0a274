using Nestor.Api.Specs;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Strategies;

namespace Nestor.Simulation;

/// <summary>Plays a policy and its rivals through a shard's scenarios.</summary>
internal sealed class StrategyShards
{
    /// <summary>Every date of this many is a few megabytes, which each strategy then finds in the cache.</summary>
    private const int BlockScenarios = 256;

    private readonly Shard shard;
    private readonly HedgingProblem problem;
    private readonly Strategy[] policies;

    public StrategyShards(Shard shard, Weights weights, ILiabilityModel liability)
    {
        var stored = StoredStrategy.From(weights);
        this.shard = shard;
        problem = shard.Spec.ToHedgingProblem(liability, stored.Withheld);
        policies =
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
            Costs = { new double[policies.Length] },
            Turnover = { new double[policies.Length] },
        };
        List<double>[] losses = [.. policies.Select(_ => new List<double>())];
        foreach (int[] indices in shard.Losses.Scenarios.Indices.Chunk(BlockScenarios))
        {
            cancellation.ThrowIfCancellationRequested();
            using ScenarioBlock block = scenarios(indices);
            using var episodes = new Episodes(problem, block);
            answer.Unhedged.Add(BandRule.NoHedge.Play(episodes).Losses);
            foreach (var (i, played) in policies.Select(policy => policy.Play(episodes)).Index())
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
    public TraceAnswer Trace(Func<int[], ScenarioBlock> scenarios)
    {
        using ScenarioBlock block = scenarios([.. shard.Trace.Scenario.Indices]);
        using var episodes = new Episodes(problem, block);
        PeriodTrace[] periods =
        [
            .. OuterProjection.Trace(problem.Model, block, null, 0, problem.Term).Select(AnnuityShards.ToTrace),
        ];
        Array.ForEach(policies, policy =>
            policy.Play(episodes, play => periods[play.Period].Deltas.Add(play.Holdings[0]))
        );
        return new TraceAnswer { Periods = { periods.Skip(shard.Trace.FirstPeriod).Take(shard.Trace.Periods) } };
    }
}
