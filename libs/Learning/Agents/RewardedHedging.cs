using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>
/// Hedging as PPO meets it. A period's loss ℓ is the change in the loss so far plus that in the discounted liability,
/// so an episode's add up to its loss less the liability at issue. A lane's reward is −(ℓ + κℓ²), less the same had it
/// held its delta at no cost, which its action does not change and which takes out much of the noise.
/// </summary>
/// <param name="varianceWeight">κ, for each unit of money.</param>
internal sealed class RewardedHedging(Episodes episodes, double leeway, double varianceWeight) : IEnvironment
{
    private readonly HedgingEnvironment play = new(episodes);
    private readonly BandAction action = new(episodes.Problem, leeway);

    /// <summary>Each episode's loss before the period, and then its ℓ.</summary>
    private readonly double[] ofPeriod = new double[episodes.Count];

    /// <summary>What each lane adds to ℓ beyond what its delta would at no cost.</summary>
    private readonly double[] excess = new double[episodes.Lanes];

    public int Count => episodes.Lanes;

    public int Steps => episodes.Problem.Term;

    public void Observe(Span<float> observations) =>
        Observations.Write(episodes.Problem, play.Now, play.Position, observations);

    public void Step(ReadOnlySpan<float> actions, Span<float> rewards)
    {
        Situation now = play.Now;
        Situation next = episodes[now.Period + 1];
        action.Apply(now, play.Position.Held, actions, play.Holdings);
        FindExcess(now, next);
        play.Losses.CopyTo(ofPeriod, 0);
        play.Step();
        for (int i = 0; i < ofPeriod.Length; i++)
        {
            double revalued = (next.Discount[i] * next.Liability[i]) - (now.Discount[i] * now.Liability[i]);
            ofPeriod[i] = play.Losses[i] - ofPeriod[i] + revalued;
        }

        double unit = episodes.Problem.LossUnit;
        for (int lane = 0; lane < excess.Length; lane++)
        {
            double withOwn = ofPeriod[lane % ofPeriod.Length];
            double withDelta = withOwn - excess[lane];
            rewards[lane] = (float)(-excess[lane] * (1 + (varianceWeight * (withOwn + withDelta))) / unit);
        }
    }

    public void Dispose() => episodes.Dispose();

    private void FindExcess(in Situation now, in Situation next)
    {
        ReadOnlySpan<double> early = now.Discount;
        ReadOnlySpan<double> late = next.Discount;
        ReadOnlySpan<double> deltas = now.Delta;
        ReadOnlySpan<double> growth = next.Growth;
        ReadOnlySpan<double> held = play.Position.Held;
        ReadOnlySpan<double> holdings = play.Holdings;
        int lane = 0;
        foreach (TradedInstrument instrument in episodes.Problem.Instruments)
        {
            for (int i = 0; i < now.Count; i++, lane++)
            {
                double cost = early[i] * instrument.Cost * Math.Abs(holdings[lane] - held[lane]);
                excess[lane] = cost + ((holdings[lane] - deltas[lane]) * (early[i] - (late[i] * growth[lane])));
            }
        }
    }
}
