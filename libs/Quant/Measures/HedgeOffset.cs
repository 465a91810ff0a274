using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Measures;

/// <summary>How well some gains of a hedge offset the changes in a liability.</summary>
/// <param name="Ratio">1 for a perfect hedge. Null where the liability does not change.</param>
public readonly record struct HedgeOffset(double? Ratio, double? RSquared)
{
    /// <summary>A line passes through any two points.</summary>
    private const int FewestForRegression = 3;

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
