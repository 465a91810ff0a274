namespace Nestor.Quant.Measures;

/// <summary>A figure with a 95% confidence interval.</summary>
public readonly record struct Estimate(double Value, double Low, double High)
{
    public double HalfWidth => (High - Low) / 2;

    /// <summary>The estimate of an increasing function of the figure.</summary>
    public Estimate Map(Func<double, double> increasing) => new(increasing(Value), increasing(Low), increasing(High));

    /// <summary>With another, independent error, whose interval has this half-width.</summary>
    public Estimate Widened(double halfWidth) =>
        halfWidth == 0
            ? this
            : new(Value, Value - double.Hypot(Value - Low, halfWidth), Value + double.Hypot(High - Value, halfWidth));
}

internal static class Intervals
{
    public const double Z = 1.959963984540054;

    /// <summary>
    /// For a mean, by Hall's (1992) transformation of Student's statistic. Tail measures are means of very
    /// skewed terms, for which a symmetric interval is too low.
    /// </summary>
    public static Estimate Mean(Moments moments)
    {
        if (moments.Variance == 0)
        {
            return new Estimate(moments.Mean, moments.Mean, moments.Mean);
        }

        double root = Math.Sqrt(moments.Count);
        double error = Math.Sqrt(moments.Variance) / root;
        double t = Student(moments.Count - 1);

        // With a handful of terms in the tail the expansion behind the transformation fails, so its strength is capped.
        double skew = Math.Clamp(moments.Third / Math.Pow(moments.Second, 1.5) / root, -0.85 / t, 0.85 / t);
        double Inverse(double x) =>
            Math.Abs(skew) < 1e-6 ? x : 3 / skew * (Math.Cbrt(1 + (skew * (x - (skew / 6)))) - 1);
        return new Estimate(moments.Mean, moments.Mean - (error * Inverse(t)), moments.Mean - (error * Inverse(-t)));
    }

    /// <summary>Wilson's interval, which stays useful at a share of 0 or 1.</summary>
    public static Estimate Proportion(double share, int count)
    {
        double k = Z * Z / count;
        double centre = (share + (k / 2)) / (1 + k);
        double half = Math.Sqrt((k * share * (1 - share)) + (k * k / 4)) / (1 + k);
        return new Estimate(share, Math.Clamp(centre - half, 0, share), Math.Clamp(centre + half, share, 1));
    }

    /// <summary>
    /// Student's 97.5% point: exact for one and two degrees of freedom, then Fisher's series, within 1%.
    /// </summary>
    private static double Student(double degrees) =>
        degrees switch
        {
            1 => 12.7062,
            2 => 4.3027,
            _ => Z
                + (2.372271 / degrees)
                + (2.822499 / (degrees * degrees))
                + (2.555850 / (degrees * degrees * degrees)),
        };
}
