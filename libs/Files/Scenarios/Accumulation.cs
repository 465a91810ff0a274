namespace Nestor.Files.Scenarios;

/// <summary>
/// Tells a cash fund's cumulative wealth from its growth factors, though both stay near 1 and move little. Wealth's
/// first step from 1 is like its later steps, and it ends many steps away. A factor is near the same rate throughout.
/// </summary>
internal sealed class Accumulation
{
    /// <summary>Over fewer periods, wealth has not come far enough from its start to tell.</summary>
    private const int LeastPeriods = 4;

    /// <summary>
    /// No cash account earns this in a month, so factors that drift up to it from nothing are not a month's.
    /// </summary>
    private const double HighMonthlyReturn = 0.015;

    /// <summary>Root mean squares of the logs: at the first date, of a later step, and at the last date.</summary>
    private readonly double first;
    private readonly double step;
    private readonly double last;

    private readonly double risingShare;
    private readonly int periods;

    /// <param name="logs">Of some scenarios' figures, after any start of 1.</param>
    public Accumulation(double[][] logs)
    {
        double[][] paths = [.. logs.Where(path => path.Length >= LeastPeriods)];
        double[] steps = [.. paths.SelectMany(path => path.Skip(1).Zip(path, (next, before) => next - before))];
        periods = paths.Select(path => path.Length).DefaultIfEmpty().Min();
        first = RootMeanSquare(paths.Select(path => path[0]));
        step = RootMeanSquare(steps);
        last = RootMeanSquare(paths.Select(path => path[^1]));
        risingShare = steps.Count(change => change > 0) / (double)steps.Count(change => change != 0);
    }

    /// <summary>
    /// Whether the figures have the shape of wealth. So do the factors of a rate that climbs from near zero.
    /// </summary>
    public bool IsPossible =>
        periods >= LeastPeriods && first < 4 * step && last > Math.Min(periods / 2.0, 3) * first && last > 0;

    /// <summary>Whether they also go too far to be factors.</summary>
    public bool IsPlain => IsPossible && last > HighMonthlyReturn && (IsSteady || last > 2 * HighMonthlyReturn);

    /// <summary>Whether they nearly always rise, which a rate of interest does not.</summary>
    public bool IsSteady => IsPossible && risingShare > 0.9;

    /// <summary>
    /// Whether they start at a level like that of a year's interest and then move far less, as yearly factors do.
    /// </summary>
    public bool StartsLikeFactors => periods >= LeastPeriods && first > 2.5 * step && first < 0.15 && last < 3 * first;

    private static double RootMeanSquare(IEnumerable<double> values) =>
        Math.Sqrt(values.Select(value => value * value).DefaultIfEmpty().Average());
}
