using System.Diagnostics;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Trains an agent on episodes that it never meets twice, and keeps the weights of its best epoch.</summary>
/// <param name="threads">
/// Runs the parts of a batch side by side. The parts are fixed, so the weights do not depend on how many it has.
/// </param>
/// <param name="apprenticeship">Null to start from random weights.</param>
public sealed class AgentTrainer(
    HedgingProblem problem,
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
        var unseen = new StreamKey(settings.Seed, Purpose.ValidationEpisodes);
        using RobustRange? range = settings.IsRobust
            ? new RobustRange(
                problem,
                settings.Objective,
                unseen,
                settings.ValidationEpisodes / 2,
                threads,
                cancellation
            )
            : null;
        using FixedEpisodes? ofMarket = range is null
            ? new(problem, unseen, settings.ValidationEpisodes, threads)
            : null;
        FixedEpisodes validation = ofMarket ?? range!.Believed;
        Weights first = state?.Weights ?? StartingWeights(range, cancellation);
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
        yield return state ??= Validate(0, null);
        for (int epoch = state.Curve.Count; epoch <= settings.Epochs; epoch++)
        {
            start = Stopwatch.GetTimestamp();
            for (int update = (epoch - 1) * settings.Updates; update < epoch * settings.Updates; update++)
            {
                cancellation.ThrowIfCancellationRequested();
                Update(network, ppo, update, PartsOf(update, range, state.Curve), state.Curve[^1].Sd);
            }

            yield return state = Validate(epoch, state);
        }

        AgentState Validate(int epoch, AgentState? before)
        {
            Weights weights = network.ToWeights();
            var (losses, costs) = validation.Play(new Agent(weights));
            Moments moments = Moments.Of(losses);
            double[] regrets = range?.Regrets(new Agent(weights)) ?? [];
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
                    "The losses of the training episodes are too large to compute with. Check the market's time unit."
                );
            }

            return new AgentState(
                weights,
                before?.Start ?? weights,
                report.Score >= before?.BestEpoch.Score ? before.Best : weights,
                network.SaveOptimizer(),
                [.. before?.Curve ?? [], report]
            );
        }
    }

    /// <summary>How to draw each part of an update's batch.</summary>
    private Func<Episodes>[] PartsOf(int update, RobustRange? range, IReadOnlyList<AgentEpoch> curve)
    {
        int size = settings.Ppo is null ? DeepHedging.PartSize : Ppo.PartSize;
        (int First, int Count)[] parts = [.. Parts.Of(update * settings.Batch, settings.Batch, size)];
        MarketStress[]? markets = range?.Choose(
            parts.Length,
            curve,
            new KeyedRandom(settings.Seed, Purpose.RobustMarkets, update)
        );
        Func<Episodes> Drawing((int First, int Count) part, int place) =>
            () => Episodes.Draw(problem, family, part.First, part.Count, markets?[place]);
        return [.. parts.Select(Drawing)];
    }

    /// <param name="spread">The standard deviation of the policy's losses, by which PPO weighs their variance.</param>
    private void Update(AgentNetwork network, Ppo ppo, int update, Func<Episodes>[] parts, double spread)
    {
        double done = (double)update / (settings.Epochs * settings.Updates);
        double rate = settings.LearningRate * double.Lerp(1, 0.05, done);
        if (settings.Ppo is { } own)
        {
            double weight = settings.Objective.VarianceWeight(Math.Pow(Math.Max(spread, 0.05 * problem.LossUnit), 2));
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

    private Weights StartingWeights(RobustRange? range, CancellationToken cancellation)
    {
        AgentShape shape = settings.Shape;
        Weights fresh = shape.StartingWeights(new KeyedRandom(settings.Seed, Purpose.StartingWeights));
        fresh[Agent.LeewayArray] = new WeightArray([1], [settings.Leeway]);

        // Under GBM the market's row is always 0, and random weights on it would stay, to mislead the policy in any
        // other market.
        foreach (
            WeightArray reading in fresh
                .Where(array =>
                    array.Key.EndsWith(".0.weight", StringComparison.Ordinal)
                    || array.Key.EndsWith("weight_ih_l0", StringComparison.Ordinal)
                )
                .Select(array => array.Value)
        )
        {
            for (int unit = 0; unit < reading.Shape[0]; unit++)
            {
                reading.Values[(unit * reading.Shape[1]) + Observations.MarketRow] = 0;
            }
        }

        var school = new Distillation(problem, settings.Seed, device, threads);
        return apprenticeship switch
        {
            { Method: Handover.Distil } => school.Teach(fresh, apprenticeship.Sources, cancellation),
            { Method: Handover.FineTune or Handover.Features, Sources: [var source] } => fresh.With(
                Weights.Of(
                    shape
                        .Arrays()
                        .Select(array => array.Name)
                        .Where(name =>
                            source.Weights.ContainsKey(name)
                            && (apprenticeship.Method == Handover.FineTune || !shape.IsOutput(name))
                        )
                        .Select(name => (name, source.Weights[name]))
                )
            ),
            _ when range is not null => school.Teach(fresh, range.TuneBand(cancellation), cancellation),
            _ => fresh,
        };
    }
}
