using Nestor.Files;
using Nestor.Learning;
using Nestor.Learning.Agents;
using Nestor.Quant.Contracts;
using Nestor.Quant.Contracts.Benefits;
using Nestor.Quant.Draws;
using Nestor.Quant.Exact;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Strategies;
using Nestor.Quant.Valuation;

namespace Nestor.Libs.Tests;

/// <summary>Hedging agents, on a GMMB of two years.</summary>
public partial class LearningTests
{
    private static readonly PricingModel Gmmb = new(
        new Annuity(new MaturityBenefit(), 24, 1000, 1000),
        new Gbm(0.002, new(0.001, 0.046)),
        DeltaKind.Total
    );
    private static readonly ContractProblem Costly = new(Gmmb, new ExactEngine(Gmmb), 0.02);
    private static readonly Objective Cvar = new CvarObjective(0.95);

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void The_vector_network_has_the_outputs_of_torch(int memory)
    {
        const int Dates = 4,
            Count = 3;
        Weights weights = Lively(new AgentShape(Observations.Count, memory, [9, 6], 2, true));
        float[] seen = [.. Enumerable.Range(0, Dates * Observations.Count * Count).Select(at => 2 * MathF.Sin(at))];
        using var network = new AgentNetwork(weights, null, DeviceChoice.Cpu);
        using var scope = new TorchScope();
        var (actions, values) = network.Forward(
            network.ToTensor(seen, Dates, Observations.Count, Count).transpose(1, 2).contiguous(),
            values: true
        );
        foreach (
            var (head, expected) in new[] { (AgentShape.Actor, actions), (AgentShape.Critic, values) }.Select(each =>
                (each.Item1, each.Item2.transpose(1, 2).ToFloats())
            )
        )
        {
            INetworkRun run = new AgentKernel(weights, head).Start(Count);
            float[] outputs = new float[expected.Length / Dates];
            for (int t = 0; t < Dates; t++)
            {
                run.Step(seen.AsSpan(t * Observations.Count * Count, Observations.Count * Count), outputs);
                Assert.All(outputs, (output, i) => Assert.Equal(expected[(t * outputs.Length) + i], output, 1e-5));
            }
        }
    }

    [Theory]
    [InlineData(false, Withheld.None)]
    [InlineData(true, Withheld.None)]
    [InlineData(true, Withheld.Delta | Withheld.Liability)]
    public void Deep_hedgings_gradient_is_that_of_finite_differences(bool smooth, Withheld withheld)
    {
        using Episodes episodes = new EpisodeSource(Costly with { Withheld = withheld }).Draw(default, 0, 400);
        AssertExactGradient(episodes, smooth ? new MeanVarianceObjective(0.05) : Cvar);
    }

    [Fact]
    public void With_no_penalty_an_episodes_rewards_add_up_to_its_gain_over_a_free_delta_hedge()
    {
        using var episodes = new EpisodeSource(Costly).Draw(default, 0, 5);
        using var free = new EpisodeSource(Costly with { Cost = 0 }).Draw(default, 0, 5);
        using var task = new RewardedHedging(new EpisodeSource(Costly).Draw(default, 0, 5), 0.1, 0);
        var agent = new Agent(Lively(new AgentShape(Observations.Count, 0, [3], 2, false)));
        float[] outputs = new Trajectory(agent, episodes).Outputs,
            rewards = new float[5 * task.Steps];
        for (int t = 0; t < task.Steps; t++)
        {
            task.Step(outputs.AsSpan(10 * t, 10), rewards.AsSpan(5 * t, 5));
        }

        Assert.All(BandRule.Delta.Play(free).Losses.Zip(agent.Play(episodes).Losses), (losses, i) =>
            Assert.Equal(
                losses.First - losses.Second,
                Costly.LossUnit * rewards.Where((_, at) => at % 5 == i).Sum(),
                1e-3
            )
        );
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 0)]
    [InlineData(true, 4)]
    public void An_agent_lowers_its_risk_and_has_the_same_weights_on_any_threads_and_across_a_checkpoint(
        bool ppo,
        int memory
    )
    {
        AgentSettings settings = AgentOf(ppo, memory);
        AgentState[] whole = [.. TrainAgent(settings)];
        AgentState resumed = new AgentTrainer(
            new EpisodeSource(Costly),
            settings,
            DeviceChoice.Cpu,
            new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler
        )
            .Train(whole[5], default)
            .Last();
        Assert.Equal(Safetensors.Write(whole[^1].Weights), Safetensors.Write(resumed.Weights));
        Assert.Equal(Enumerable.Range(0, 9), resumed.Curve.Select(epoch => epoch.Number));
        Assert.InRange(resumed.BestEpoch.Risk, 0, 0.97 * resumed.Curve[0].Risk);
        Assert.Equal(Safetensors.Write(whole[resumed.BestEpoch.Number].Weights), Safetensors.Write(resumed.Best));
    }

    [Fact]
    public void A_robust_agent_keeps_its_least_worst_regret_and_has_the_same_weights_across_a_checkpoint()
    {
        AgentSettings settings = AgentOf(false, 0) with { IsRobust = true };
        AgentState[] whole = [.. TrainAgent(settings)];
        TaskScheduler oneThread = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;

        AgentState resumed = new AgentTrainer(new EpisodeSource(Costly), settings, DeviceChoice.Cpu, oneThread)
            .Train(whole[5], default)
            .Last();

        AgentState best = whole.MinBy(state => state.Curve[^1].Regrets.Max());
        Assert.Equal(Safetensors.Write(whole[^1].Weights), Safetensors.Write(resumed.Weights));
        Assert.Equal(Safetensors.Write(best.Weights), Safetensors.Write(resumed.Best));
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public void An_agent_that_started_as_the_band_is_not_kept_where_it_is_worse_in_the_believed_market(
        bool asBand,
        int kept
    )
    {
        AgentEpoch Epoch(int number, double risk, double regret) =>
            new(number, 0, risk, 0, 1, 0, 0) { Regrets = [regret] };
        AgentEpoch[] curve =
        [
            Epoch(0, risk: 10, regret: 3),
            Epoch(1, risk: 11, regret: 1),
            Epoch(2, risk: 9, regret: 2),
        ];

        Assert.Equal(
            kept,
            new AgentState([], [], [], [], curve) { StartedAsBand = asBand }
                .BestEpoch
                .Number
        );
    }

    [Fact]
    public void Each_objective_is_least_under_the_agent_that_was_trained_on_it()
    {
        Objective[] objectives =
        [
            new CvarObjective(0.99),
            new MeanVarianceObjective(0.001),
            new EntropicObjective(0.03),
        ];
        using var episodes = new EpisodeSource(Costly).Draw(default, 0, 20_000);
        double[][] losses =
        [
            .. objectives.Select(objective =>
                new Agent(TrainAgent(AgentOf(false, 0) with { Objective = objective, Epochs = 25 }).Last().Best)
                    .Play(episodes)
                    .Losses
            ),
        ];
        Assert.All(objectives, (objective, i) => Assert.Same(losses[i], losses.MinBy(objective.Of)));
    }

    [Fact]
    public void The_tuned_band_beats_its_neighbours_on_other_episodes_and_narrows_with_the_cost()
    {
        BandRule Tune(double cost) =>
            BandTuner.Tune(new(Costly with { Cost = cost }), Cvar, 1, 16_384, TaskScheduler.Default, default);
        using var episodes = new EpisodeSource(Costly).Draw(default, 0, 20_000);
        BandRule band = Tune(0.02);
        BandRule[] others =
        [
            BandRule.Delta,
            new(band.Ratio, 2 * band.Width),
            new(band.Ratio, band.Width / 3),
            new(band.Ratio + 0.15, band.Width),
            new(band.Ratio - 0.15, band.Width),
        ];
        Assert.Same(band, others.Append(band).MinBy(rule => Cvar.Of(rule.Play(episodes).Losses)));
        Assert.InRange(Tune(0.001).Width, 0, band.Width / 2);
    }

    [Fact]
    public void Each_handover_takes_what_it_should_from_its_sources()
    {
        AgentSettings settings = AgentOf(true, 0) with { Seed = 2, Epochs = 1 };
        Agent source = new(TrainAgent(AgentOf(true, 0)).Last().Best),
            deep = new(TrainAgent(AgentOf(false, 0)).Last().Best);
        AgentState Learn(Handover method, AgentSettings own, params Agent[] sources) =>
            TrainAgent(own, new Apprenticeship(method, sources)).Last();
        AgentState scratch = TrainAgent(settings).Last(),
            tuned = Learn(Handover.FineTune, settings, source),
            features = Learn(Handover.Features, settings, source),
            shaped = Learn(Handover.Shaping, settings, source);
        Assert.Equal(Safetensors.Write(source.Weights), Safetensors.Write(tuned.Start));
        Assert.All(settings.Shape.Arrays(), array =>
            Assert.Equal(
                !settings.Shape.IsOutput(array.Name),
                source.Weights[array.Name].Values.SequenceEqual(features.Weights[array.Name].Values)
            )
        );
        Assert.Equal(Safetensors.Write(scratch.Start), Safetensors.Write(shaped.Start));
        Assert.NotEqual(Safetensors.Write(scratch.Weights), Safetensors.Write(shaped.Weights));

        // A student of another shape starts where its teacher stands, and one of two teachers is ahead of scratch.
        double gain = scratch.Curve[0].Risk - tuned.Curve[0].Risk;
        AgentSettings student = AgentOf(true, 3) with { Seed = 2, Epochs = 1 };
        Assert.Equal(tuned.Curve[0].Risk, Learn(Handover.Distil, student, source).Curve[0].Risk, 0.15 * gain);
        Assert.InRange(
            scratch.Curve[0].Risk - Learn(Handover.Distil, student, source, deep).Curve[0].Risk,
            0.7 * gain,
            10 * gain
        );
    }

    private static void AssertExactGradient(Episodes episodes, Objective objective)
    {
        const double Step = 2e-4;
        var shape = new AgentShape(Observations.RowsOf(episodes.Problem), 0, [3], 2, false);
        Weights weights = Lively(shape);
        using var network = new AgentNetwork(weights, null, DeviceChoice.Cpu);
        using var scope = new TorchScope();
        float[] gradient = scope
            .Adopt(DeepHedging.Gradient(network, new Agent(weights), episodes, objective))
            .ToFloats();

        double Risk(string name, int at, double by)
        {
            double[] moved = [.. weights[name].Values];
            moved[at] += by;
            var agent = new Agent(weights.With(new Weights { [name] = new(weights[name].Shape, moved) }));
            return objective.Of(agent.Play(episodes).Losses) / episodes.Problem.LossUnit;
        }

        IEnumerable<double> Slopes(string name) =>
            weights[name].Values.Select((_, at) => (Risk(name, at, Step) - Risk(name, at, -Step)) / (2 * Step));
        double[] expected = [.. shape.Arrays().SelectMany(array => Slopes(array.Name))];
        Assert.All(gradient, (slope, i) => Assert.Equal(expected[i], slope, 0.02 * expected.Max(Math.Abs)));
    }

    private static AgentSettings AgentOf(bool ppo, int memory) =>
        new(
            1,
            new AgentShape(Observations.Count, memory, [12], 2, ppo),
            Cvar,
            0.1,
            8,
            ppo ? 3 : 6,
            ppo ? 256 : 1024,
            0.02,
            4000,
            ppo ? new PpoSettings(0.2, 0.99, 0.9, 2, 0.3) : null
        );

    private static IEnumerable<AgentState> TrainAgent(AgentSettings settings, Apprenticeship apprenticeship = null) =>
        new AgentTrainer(
            new EpisodeSource(Costly),
            settings,
            DeviceChoice.Cpu,
            TaskScheduler.Default,
            apprenticeship
        ).Train(null, default);

    /// <summary>Random weights whose outputs are not near 0.</summary>
    private static Weights Lively(AgentShape shape) =>
        Weights.Of(
            shape
                .StartingWeights(new KeyedRandom(1, Purpose.StartingWeights))
                .Select(array =>
                    (
                        array.Key,
                        new WeightArray(
                            array.Value.Shape,
                            [.. array.Value.Values.Select(value => value * (shape.IsOutput(array.Key) ? 40 : 1))]
                        )
                    )
                )
                .Append((Agent.LeewayArray, new WeightArray([1], [0.1])))
        );
}
