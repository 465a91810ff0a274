using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Measures;

/// <summary>How well some gains of a hedge offset the changes in a liability.</summary>
/// <param name="Ratio">1 for a perfect hedge. Null where the liability does not change.</param>
public readonly record struct HedgeOffset(double? Ratio, double? RSquared)
{
    /// <summary>A line passes through any two points.</summary>
    private const int FewestForRegression = 3;

    /// <summary>With fewer scenarios, the variance of their sums is too rough to set against the periods'.</summary>
    private const int FewestForErrors = 30;

    /// <summary>
    /// The share of the changes' variance that is error in a fitted liability. What a hedge misses adds up over the
    /// periods, but such an error enters one period and leaves in the next. It is 0 where no error stands out.
    /// </summary>
    /// <param name="gains">With <paramref name="changes"/>, each scenario's periods in turn.</param>
    public static double ShareOfErrors(double[] gains, double[] changes, int periods)
    {
        double[] missed = [.. changes.Zip(gains, (change, gain) => change - gain)];
        double[] sums = [.. missed.Chunk(periods).Select(scenario => scenario.Sum())];
        if (sums.Length < FewestForErrors)
        {
            return 0;
        }

        double ofPeriod = missed.Variance();
        double lasting = sums.Variance() / periods;
        return ofPeriod > 2 * lasting ? Math.Min((ofPeriod - lasting) / changes.Variance(), 1) : 0;
    }

    /// <summary>
    /// Regresses the gains on the changes. Inner noise would add to the changes' variance and flatten the slope, so that
    /// variance is taken as the covariance of two estimates whose noise is independent.
    /// </summary>
    /// <param name="first">With <paramref name="second"/>, those two. Changes with no noise are their own.</param>
    public static HedgeOffset Of(double[] gains, double[] changes, double[] first, double[] second)
    {
        if (gains.Length < FewestForRegression)
        {
            return new HedgeOffset(changes.Sum() == 0 ? null : gains.Sum() / changes.Sum(), RSquared: null);
        }

        double varianceOfChange = first.Covariance(second);
        double varianceOfGain = gains.Variance();
        if (!(varianceOfChange > 0))
        {
            return default;
        }

        double covariance = gains.Covariance(changes);
        double slope = covariance / varianceOfChange;
        return new HedgeOffset(slope, varianceOfGain > 0 ? Math.Min(slope * covariance / varianceOfGain, 1) : 0);
    }
}
