using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Strategies;

namespace Nestor.Simulation;

/// <summary>Plays a strategy and its rivals through a shard's scenarios.</summary>
internal sealed class StrategyShards(AnnuityRun run, Shard shard, StoredStrategy stored, IPlayedLiability liability)
{
    private readonly Strategy[] strategies =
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

    public LossAnswer Losses(Func<int[], ScenarioBlock> scenarios, CancellationToken cancellation)
    {
        var answer = new LossAnswer
        {
            Costs = { new double[strategies.Length] },
            Turnover = { new double[strategies.Length] },
        };
        List<double>[] losses = [.. strategies.Select(_ => new List<double>())];
        foreach (int[] indices in shard.Losses.Scenarios.Indices.Chunk(liability.BlockScenarios))
        {
            cancellation.ThrowIfCancellationRequested();
            using ScenarioBlock block = shard.Strategies.Stress is { } stress
                ? Generate(stress, indices)
                : scenarios(indices);
            using Episodes episodes = liability.Along(block);
            if (shard.Losses.Accounts is not null)
            {
                liability.KeepAccounts(strategies[0], block, episodes, answer);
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

    public TraceAnswer Trace(Func<int[], ScenarioBlock> scenarios)
    {
        using ScenarioBlock block = scenarios([.. shard.Trace.Scenario.Indices]);
        using Episodes episodes = liability.Along(block);
        var ledger = new CashFlowLedger(new LedgerShape(1, block.Periods, strategies.Length, run.Instruments.Count));
        liability.PostContracts(block, ledger);
        foreach (var (place, strategy) in strategies.Index())
        {
            EpisodeEntries.PostHedge(strategy, episodes, ledger, place);
        }

        return ScenarioTrace.Part(ledger, shard.Trace, block, run);
    }

    /// <summary>On the draws of the run's own scenarios.</summary>
    private ScenarioBlock Generate(Stress stress, int[] indices)
    {
        var family = new StreamKey(shard.Spec.Seed, Purpose.OuterScenarios);
        var real = new MarketStress(stress.Premium, stress.Premium, stress.Volatility);
        return run.Generated(shard.Policies.Horizon).Draw(family, indices, real);
    }
}
