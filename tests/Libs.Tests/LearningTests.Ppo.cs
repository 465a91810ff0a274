using Nestor.Learning;
using Nestor.Learning.Agents;
using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Libs.Tests;

/// <summary>PPO's parts, on tasks that have nothing to do with hedging.</summary>
public partial class LearningTests
{
    [Theory]
    [InlineData(0.5, new[] { 2.88625, 3.525, 0.5 })]
    [InlineData(0, new[] { 1.3, 3.3, 0.5 })]
    [InlineData(1, new[] { 4.675, 3.75, 0.5 })]
    public void Advantages_are_as_worked_by_hand(double lambda, double[] expected)
    {
        // These rewards and values give the one-step errors 1.3, 3.3 and 0.5. The second episode is the first's
        // opposite.
        float[] advantages = Rollout.Estimate(
            [1, -1, 2.95f, -2.95f, 2, -2],
            [0.6f, -0.6f, 1, -1, 1.5f, -1.5f, 0, 0],
            episodes: 2,
            discount: 0.9,
            lambda
        );
        Assert.All(advantages, (advantage, at) =>
            Assert.Equal(expected[at / 2] * (at % 2 == 0 ? 1 : -1), advantage, 1e-5)
        );
    }

    [Theory]
    [InlineData(1.1, 2, 2.2)]
    [InlineData(1.3, 2, 0)]
    [InlineData(0.5, 2, 1)]
    [InlineData(0.9, -2, -1.8)]
    [InlineData(0.7, -2, 0)]
    [InlineData(1.5, -2, -3)]
    public void The_surrogate_stops_only_a_move_past_the_clip_in_the_advantages_direction(
        double ratio,
        double advantage,
        double slope
    ) => Assert.Equal(slope, Ppo.SurrogateSlope(ratio, advantage, 0.2), 1e-12);

    [Fact]
    public void Ppo_finds_the_optimal_gain_of_a_linear_quadratic_regulator()
    {
        // With a discount of 0.9, Riccati's P = 1 + 0.9P / (1 + 0.9P) gives a gain of P - 1.
        const double Gain = 0.5884;
        float[] states = [-1, -0.5f, 0.5f, 1],
            actions = new float[4];
        LearnToy(new AgentShape(1, 0, [16], 1, true), seed => new Regulator(seed)).Start(4).Step(states, actions);
        Assert.All(actions, (action, i) => Assert.Equal(-Gain * states[i], action, 0.06));
    }

    [Theory]
    [InlineData(0, 0.99, 1.2)]
    [InlineData(8, 0, 0.05)]
    public void Only_the_recurrent_agent_recalls_a_cue(int memory, double leastError, double mostError)
    {
        INetworkRun agent = LearnToy(new AgentShape(2, memory, [16], 1, true), _ => new Recall())
            .Start(Ppo.PartSize(instruments: 1));
        using var task = new Recall();
        float[] seen = new float[2 * task.Count],
            actions = new float[task.Count],
            rewards = new float[task.Count];
        for (int t = 0; t < task.Steps; t++)
        {
            task.Observe(seen);
            agent.Step(seen, actions);
            task.Step(actions, rewards);
        }

        Assert.InRange(-rewards.Average(), leastError, mostError);
    }

    [Fact]
    public void Shaping_by_a_potential_leaves_an_episodes_discounted_return_short_by_the_first_potential()
    {
        var shape = new AgentShape(1, 0, [4], 1, true);
        var weights = shape.StartingWeights(new KeyedRandom(1, Purpose.StartingWeights));
        weights["critic.1.weight"] = new([1, 4], [3, -2, 1, 5]);
        AgentKernel actor = new(weights),
            critic = new(weights, AgentShape.Critic);
        Rollout Play(AgentKernel potential) =>
            new(
                new Regulator(1),
                shape,
                actor,
                critic,
                potential,
                new PpoSettings(0.2, 0.9, 1, 1, 0.3),
                new KeyedRandom(1, Purpose.Exploration)
            );
        Rollout plain = Play(null),
            shaped = Play(critic);
        float[] potentials = new float[plain.Count];
        critic.Start(plain.Count).Step(plain.Observations.AsSpan(0, plain.Count), potentials);
        Assert.InRange(potentials.Max(Math.Abs), 0.1, 20);
        Assert.All(potentials, (potential, i) => Assert.Equal(plain.Returns[i] - potential, shaped.Returns[i], 1e-3));
    }

    private static AgentKernel LearnToy(AgentShape shape, Func<int, IEnvironment> open)
    {
        const int Updates = 150;
        using var network = new AgentNetwork(
            shape.StartingWeights(new KeyedRandom(1, Purpose.StartingWeights)),
            null,
            DeviceChoice.Cpu
        );
        var ppo = new Ppo(network, null, TaskScheduler.Default);
        for (int update = 0; update < Updates; update++)
        {
            Func<IEnvironment>[] parts =
            [
                .. Enumerable.Range(4 * update, 4).Select(seed => (Func<IEnvironment>)(() => open(seed))),
            ];
            ppo.Update(
                parts,
                new PpoSettings(0.2, 0.9, 0.9, 2, 0.3),
                0.02 * (Updates - update) / Updates,
                new KeyedRandom(1, Purpose.Exploration, update)
            );
        }

        return new AgentKernel(network.ToWeights());
    }

    /// <summary>An action costs its square now, and pays only by bringing the state nearer to 0 later.</summary>
    private sealed class Regulator(int seed) : IEnvironment
    {
        private readonly Random random = new(seed);
        private float[] states;

        public int Count => Ppo.PartSize(instruments: 1);

        public int Steps => 40;

        public void Observe(Span<float> observations) =>
            (states ??= [.. Enumerable.Range(0, Count).Select(_ => Shock())]).CopyTo(observations);

        public void Step(ReadOnlySpan<float> actions, Span<float> rewards)
        {
            for (int i = 0; i < Count; i++)
            {
                rewards[i] = -((states[i] * states[i]) + (actions[i] * actions[i])) / 4;
                states[i] += actions[i] + Shock();
            }
        }

        public void Dispose() { }

        private float Shock() => (2 * random.NextSingle()) - 1;
    }

    /// <summary>A cue of 1 or -1 is shown at the first date only, and asked for at the last.</summary>
    private sealed class Recall : IEnvironment
    {
        private int date;

        public int Count => Ppo.PartSize(instruments: 1);

        public int Steps => 6;

        public void Observe(Span<float> observations)
        {
            for (int i = 0; i < Count; i++)
            {
                (observations[i], observations[Count + i]) = (date == 0 ? Cue(i) : 0, date == Steps - 1 ? 1 : 0);
            }
        }

        public void Step(ReadOnlySpan<float> actions, Span<float> rewards)
        {
            date++;
            for (int i = 0; i < Count; i++)
            {
                rewards[i] = date == Steps ? -MathF.Pow(actions[i] - Cue(i), 2) : 0;
            }
        }

        public void Dispose() { }

        private static float Cue(int episode) => episode % 2 == 0 ? 1 : -1;
    }
}
