using System.Runtime.CompilerServices;
using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Nestor.Learning.Agents;

/// <param name="Clip">How far a step's chance may move, as a share, before it stops counting.</param>
/// <param name="Lambda">GAE's: 0 trusts the critic after one step, and 1 never.</param>
/// <param name="Passes">Over each batch of episodes.</param>
/// <param name="Exploration">The standard deviation of the noise on each output.</param>
public sealed record PpoSettings(double Clip, double Discount, double Lambda, int Passes, double Exploration);

/// <summary>
/// Proximal policy optimisation (Schulman and others 2017), with normal noise on the actor's outputs. An LSTM learns
/// through whole episodes.
/// </summary>
internal sealed class Ppo(AgentNetwork network, AgentKernel? potential, TaskScheduler threads)
{
    /// <summary>The parts in one step of the optimiser.</summary>
    public const int StepParts = 2;

    /// <summary>The episodes that one thread plays and differentiates. Torch's memory grows with their lanes.</summary>
    public static int PartSize(int instruments) => Math.Clamp(256 / instruments, 4, 64);

    /// <summary>The clipped surrogate's derivative by the log of a step's chance.</summary>
    public static double SurrogateSlope(double ratio, double advantage, double clip) =>
        (advantage > 0 ? ratio < 1 + clip : ratio > 1 - clip) ? advantage * ratio : 0;

    /// <summary>Plays a batch of episodes, and learns from it.</summary>
    public void Update(Func<IEnvironment>[] parts, PpoSettings settings, double rate, KeyedRandom random)
    {
        Weights weights = network.ToWeights();
        AgentKernel actor = new(weights);
        AgentKernel critic = new(weights, AgentShape.Critic);
        Rollout[] rollouts = threads.Map([.. parts.Select(open => (Open: open, Seed: random.Next()))], part =>
        {
            using IEnvironment environment = part.Open();
            return new Rollout(
                environment,
                network.Shape,
                actor,
                critic,
                potential,
                settings,
                new KeyedRandom(part.Seed, Purpose.Exploration)
            );
        });

        double mean = rollouts.Average(rollout => TensorPrimitives.Average<float>(rollout.Advantages));
        double spread =
            Math.Sqrt(
                rollouts.Average(rollout =>
                    TensorPrimitives.SumOfSquares(rollout.Advantages) / rollout.Advantages.Length
                )
            ) + 1e-12;
        for (int pass = 0; pass < settings.Passes; pass++)
        {
            foreach (int[] step in random.Choose(rollouts.Length, rollouts.Length).Chunk(StepParts))
            {
                network.Descend(threads.Map(step, part => Gradient(rollouts[part], settings, mean, spread)), rate);
            }
        }
    }

    /// <summary>
    /// Of the mean over the steps of half the critic's squared error, less the surrogate with standardised advantages.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Tensor Gradient(Rollout rollout, PpoSettings settings, double mean, double spread)
    {
        using var scope = new TorchScope();
        int n = rollout.Count;
        int outputs = network.Shape.Actions;
        int steps = rollout.Steps * n;
        var (actions, values) = network.Forward(
            network.ToTensor(rollout.Observations, rollout.Steps, -1, n).transpose(1, 2).contiguous(),
            values: true
        );
        float[] byAction = actions.ToFloats();
        float[] byValue = values!.ToFloats();
        for (int step = 0; step < steps; step++)
        {
            Span<float> slopes = byAction.AsSpan(step * outputs, outputs);
            double logRatio = 0;
            for (int output = 0, at = (step / n * outputs * n) + (step % n); output < outputs; output++, at += n)
            {
                slopes[output] = (float)((rollout.Actions[at] - slopes[output]) / settings.Exploration);
                logRatio += ((rollout.Noise[at] * rollout.Noise[at]) - (slopes[output] * slopes[output])) / 2;
            }

            float slope = (float)(
                -SurrogateSlope(
                    Math.Exp(Math.Min(logRatio, 2)),
                    (rollout.Advantages[step] - mean) / spread,
                    settings.Clip
                )
                / settings.Exploration
                / steps
            );
            for (int output = 0; output < outputs; output++)
            {
                slopes[output] *= slope;
            }

            byValue[step] = (byValue[step] - rollout.Returns[step]) / steps;
        }

        return network.Gradient(
            [actions, values!],
            [network.ToTensor(byAction, actions.shape), network.ToTensor(byValue, values!.shape)]
        );
    }
}
