using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// Hedging as PPO meets it. A period's loss ℓ is the change in the loss so far plus that in the discounted liability,
/// so an episode's add up to its loss less the liability at issue. The reward is −(ℓ + κℓ²), less the same for a free
/// delta hedge, which no action changes and which takes out much of the noise.
/// </summary>
/// <param name="varianceWeight">κ, for each unit of money.</param>
internal sealed class RewardedHedging(Episodes episodes, double leeway, double varianceWeight) : IEnvironment
{
    private readonly HedgingEnvironment play = new(episodes);
    private readonly BandAction action = new(episodes.Problem, leeway);
    private readonly double[] before = new double[episodes.Count];

    public int Count => episodes.Count;

    public int Steps => episodes.Problem.Term;

    public void Observe(Span<float> observations) =>
        Observations.Write(episodes.Problem, play.Now, play.Position, observations);

    public void Step(ReadOnlySpan<float> actions, Span<float> rewards)
    {
        HedgingProblem problem = episodes.Problem;
        Situation now = play.Now;
        play.Losses.CopyTo(before, 0);
        action.Apply(now, play.Position.Held, actions, play.Holdings);
        play.Step();
        Situation next = play.Now;
        double early = problem.Discount(now.Period);
        double late = problem.Discount(next.Period);
        double unit = problem.LossUnit;
        for (int i = 0; i < Count; i++)
        {
            double revalued = (late * next.Liability[i]) - (early * now.Liability[i]);
            double own = play.Losses[i] - before[i] + revalued;
            double free = (late * next.Paid[i]) + (now.Delta[i] * (early - (late * next.Growth[i]))) + revalued;
            rewards[i] = (float)((free - own) * (1 + (varianceWeight * (free + own))) / unit);
        }
    }

    public void Dispose() => episodes.Dispose();
}
