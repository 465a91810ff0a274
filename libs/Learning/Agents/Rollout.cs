using System.Runtime.CompilerServices;
using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Some episodes as an exploring agent played them. Arrays lie at [date][row][episode].</summary>
internal sealed class Rollout
{
    /// <param name="potential">
    /// Another agent's critic, whose change over each step is added to its reward (Ng, Harada and Russell 1999).
    /// </param>
    public Rollout(
        IEnvironment environment,
        AgentShape shape,
        AgentKernel actor,
        AgentKernel critic,
        AgentKernel? potential,
        PpoSettings settings,
        KeyedRandom random
    )
    {
        Count = environment.Count;
        Steps = environment.Steps;
        int n = Count;
        int seen = shape.Inputs * n;
        int acted = shape.Actions * n;
        Observations = new float[Steps * seen];
        Actions = new float[Steps * acted];
        Noise = new float[Steps * acted];
        float[] rewards = new float[Steps * n];
        float[] values = new float[(Steps + 1) * n];
        float[] potentials = new float[values.Length];
        INetworkRun acting = actor.Start(n);
        INetworkRun valuing = critic.Start(n);
        INetworkRun? shaping = potential?.Start(n);
        random.Normals(Noise);
        for (int t = 0; t < Steps; t++)
        {
            Span<float> observations = Observations.AsSpan(t * seen, seen);
            Span<float> actions = Actions.AsSpan(t * acted, acted);
            environment.Observe(observations);
            acting.Step(observations, actions);
            valuing.Step(observations, values.AsSpan(t * n, n));
            shaping?.Step(observations, potentials.AsSpan(t * n, n));
            System.Numerics.Tensors.TensorPrimitives.FusedMultiplyAdd(
                Noise.AsSpan(t * acted, acted),
                (float)settings.Exploration,
                actions,
                actions
            );
            environment.Step(actions, rewards.AsSpan(t * n, n));
        }

        for (int at = 0; shaping is not null && at < rewards.Length; at++)
        {
            rewards[at] += (float)(settings.Discount * potentials[at + n]) - potentials[at];
        }

        Advantages = Estimate(rewards, values, n, settings.Discount, settings.Lambda);
        Returns = [.. Advantages];
        System.Numerics.Tensors.TensorPrimitives.Add(Returns, values.AsSpan(0, Returns.Length), Returns);
    }

    public int Count { get; }

    public int Steps { get; }

    public float[] Observations { get; }

    public float[] Actions { get; }

    /// <summary>The standard normals that were added to the actor's outputs.</summary>
    public float[] Noise { get; }

    public float[] Advantages { get; }

    /// <summary>What the critic should have said.</summary>
    public float[] Returns { get; }

    /// <summary>Generalised advantage estimation (Schulman and others 2016).</summary>
    /// <param name="values">With one date more than the rewards.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Estimate(float[] rewards, float[] values, int episodes, double discount, double lambda)
    {
        float[] advantages = new float[rewards.Length];
        for (int at = rewards.Length - 1; at >= 0; at--)
        {
            int next = at + episodes;
            advantages[at] = (float)(
                rewards[at]
                + (discount * values[next])
                - values[at]
                + (next < rewards.Length ? discount * lambda * advantages[next] : 0)
            );
        }

        return advantages;
    }
}
