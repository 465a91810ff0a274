using System.Diagnostics;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Trains an agent on a stream of episodes, and keeps the weights of its best epoch.</summary>
/// <param name="threads">
/// Runs the parts of a batch side by side. The parts are fixed, so the weights do not depend on how many it has.
/// </param>
/// <param name="apprenticeship">Null to start from random weights.</param>
public sealed class AgentTrainer(
    EpisodeSource source,
    AgentSettings settings,
    DeviceChoice device,
    TaskScheduler threads,
    Apprenticeship? apprenticeship = null
)
{
    private readonly StreamKey family = new(settings.Seed, Purpose.TrainingEpisodes);

    /// <summary>Gives the state after each epoch, from epoch 0.</summary>
    /// <param name="state">A checkpoint to go on from, which comes first.</param>
    /// <exception cref="LearningException">Training diverged.</exception>
    public IEnumerable<AgentState> Train(AgentState? state, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        ITrainingMarkets markets = OpenMarkets(cancellation);
        var school = new Distillation(source, settings.Seed, device, threads);
        Weights first = state?.Weights ?? StartingWeights.For(settings, apprenticeship, school, cancellation);
        using var network = new AgentNetwork(
            first,
            state?.Optimizer,
            device,
            outputsOnly: apprenticeship?.Method == Handover.Features
        );
        var ppo = new Ppo(
            network,
            apprenticeship?.Method == Handover.Shaping
                ? new AgentKernel(apprenticeship.Sources[0].Weights, AgentShape.Critic)
                : null,
            threads
        );
        bool startsAsBand = settings.Band is not null && apprenticeship?.Method is (null or Handover.Shaping);
        state = (state ?? Validate(0, null)) with { StartedAsBand = startsAsBand };
        yield return state;
        for (int epoch = state.Curve.Count; epoch <= settings.Epochs; epoch++)
        {
            start = Stopwatch.GetTimestamp();
            for (int update = (epoch - 1) * settings.Updates; update < epoch * settings.Updates; update++)
            {
                cancellation.ThrowIfCancellationRequested();
                Update(network, ppo, update, PartsOf(update, markets, state.Curve), state.Curve[^1].Sd);
            }

            yield return state = Validate(epoch, state);
        }

        AgentState Validate(int epoch, AgentState? before)
        {
            Weights weights = network.ToWeights();
            var (losses, costs, regrets) = markets.Assess(new Agent(weights));
            Moments moments = Moments.Of(losses);
            long played =
                ((long)epoch * settings.Updates * settings.Batch)
                + (apprenticeship?.Method == Handover.Distil ? Distillation.EpisodesPlayed : 0);
            var report = new AgentEpoch(
                epoch,
                played,
                settings.Objective.Of(losses),
                moments.Mean,
                Math.Sqrt(moments.Variance),
                costs,
                Stopwatch.GetElapsedTime(start).TotalSeconds
            )
            {
                Regrets = regrets,
            };
            if (!double.IsFinite(report.Risk + report.Sd))
            {
                throw new LearningException(
                    "The losses of the training episodes overflow. Check the market's time unit."
                );
            }

            if (before is null)
            {
                return new AgentState(weights, Start: weights, Best: weights, network.SaveOptimizer(), [report]);
            }

            AgentState next = before with
            {
                Weights = weights,
                Optimizer = network.SaveOptimizer(),
                Curve = [.. before.Curve, report],
            };
            return next.BestEpoch.Number == epoch ? next with { Best = weights } : next;
        }
    }

    private ITrainingMarkets OpenMarkets(CancellationToken cancellation)
    {
        var unseen = new StreamKey(settings.Seed, Purpose.ValidationEpisodes);
        int count = settings.ValidationEpisodes;
        return settings.IsRobust
            ? new RobustRange(source, settings.Objective, unseen, count / 2, threads, cancellation)
            : new BelievedMarket(new FixedEpisodes(source, unseen, count, threads));
    }

    /// <summary>How to draw each part of an update's batch.</summary>
    private Func<Episodes>[] PartsOf(int update, ITrainingMarkets markets, IReadOnlyList<AgentEpoch> curve)
    {
        int size = settings.Ppo is null ? DeepHedging.PartSize : Ppo.PartSize(source.Problem.Instruments.Count);
        (int First, int Count)[] parts = [.. Parts.Of(update * settings.Batch, settings.Batch, size)];
        var random = new KeyedRandom(settings.Seed, Purpose.RobustMarkets, update);
        MarketStress[] chosen = markets.Choose(parts.Length, curve, random);
        Func<Episodes> Drawing((int First, int Count) part, int place) =>
            () => source.Draw(family, part.First, part.Count, chosen[place]);
        return [.. parts.Select(Drawing)];
    }

    /// <param name="spread">The standard deviation of the policy's losses, by which PPO weighs their variance.</param>
    private void Update(AgentNetwork network, Ppo ppo, int update, Func<Episodes>[] parts, double spread)
    {
        double done = (double)update / (settings.Epochs * settings.Updates);
        double rate = settings.LearningRate * double.Lerp(1, 0.05, done);
        if (settings.Ppo is { } own)
        {
            double leastSpread = 0.05 * source.Problem.LossUnit;
            double weight = settings.Objective.VarianceWeight(Math.Pow(Math.Max(spread, leastSpread), 2));
            Func<IEnvironment> Open(Func<Episodes> draw) => () => new RewardedHedging(draw(), settings.Leeway, weight);
            ppo.Update(
                [.. parts.Select(Open)],
                own with
                {
                    Exploration = own.Exploration * double.Lerp(1, 1.0 / 3, done),
                },
                rate,
                new KeyedRandom(settings.Seed, Purpose.Exploration, update)
            );
            return;
        }

        var agent = new Agent(network.ToWeights());
        network.Descend(threads.Map(parts, draw =>
            {
                using Episodes episodes = draw();
                return DeepHedging.Gradient(network, agent, episodes, settings.Objective);
            }), rate);
    }
}
