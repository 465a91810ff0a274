namespace Nestor.Api.Specs;

internal static class HestonRules
{
    private const string Path = "market.heston";

    public static void Resolve(HestonSpec heston, TimeUnit per, Findings findings)
    {
        string meanPath = $"{Path}.{(heston.HasDrift ? "drift" : "mean_log_return")}";
        if (
            findings.OneOf(Path, heston.HasDrift || heston.HasMeanLogReturn, "mean_log_return", "drift")
            && findings.Fraction(meanPath, heston.Drift + heston.MeanLogReturn, -1)
        )
        {
            findings.WarnOfUnit(meanPath, heston.Drift + heston.MeanLogReturn, per, 0.23);
        }

        ResolveVariance(heston, per, findings, required: true);
    }

    /// <param name="required">False where every asset has a long-run variance of its own.</param>
    public static void ResolveVariance(HestonSpec heston, TimeUnit per, Findings findings, bool required)
    {
        if (
            findings.Required($"{Path}.long_run_variance", heston.HasLongRunVariance || !required)
            && findings.Fraction($"{Path}.long_run_variance", heston.LongRunVariance)
        )
        {
            findings.WarnOfUnit($"{Path}.long_run_variance", heston.LongRunVariance, per, 0.25);
        }

        if (heston.HasInitialVariance)
        {
            findings.Fraction($"{Path}.initial_variance", heston.InitialVariance);
        }

        heston.InitialVariance = heston.HasInitialVariance ? heston.InitialVariance : heston.LongRunVariance;

        // Past these, a month is too long a step for the scheme, or takes too many parts.
        if (findings.Required($"{Path}.mean_reversion", heston.HasMeanReversion))
        {
            findings.Between($"{Path}.mean_reversion", heston.MeanReversion, 0, 60.0 / per.PerYear());
        }

        if (findings.Required($"{Path}.volatility_of_variance", heston.HasVolatilityOfVariance))
        {
            findings.Between($"{Path}.volatility_of_variance", heston.VolatilityOfVariance, 0, 3.0 / per.PerYear());
        }

        if (findings.Required($"{Path}.correlation", heston.HasCorrelation))
        {
            findings.Between($"{Path}.correlation", heston.Correlation, -1, 1);
        }
    }

    /// <summary>
    /// Every figure but the correlation grows in proportion to the time unit. Returns the largest mean or variance.
    /// </summary>
    public static double Convert(HestonSpec heston, Func<double, double> scale)
    {
        heston.InitialVariance = scale(heston.InitialVariance);
        heston.LongRunVariance = scale(heston.LongRunVariance);
        heston.MeanReversion = scale(heston.MeanReversion);
        heston.VolatilityOfVariance = scale(heston.VolatilityOfVariance);
        double mean = heston.HasDrift
            ? heston.Drift = scale(heston.Drift)
            : heston.MeanLogReturn = scale(heston.MeanLogReturn);
        return Math.Max(Math.Abs(mean), Math.Max(heston.InitialVariance, heston.LongRunVariance));
    }
}
