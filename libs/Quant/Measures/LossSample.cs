namespace Nestor.Quant.Measures;

/// <summary>Equally likely losses, in ascending order.</summary>
public sealed class LossSample
{
    private readonly double[] sorted;

    public LossSample(ReadOnlySpan<double> losses)
    {
        ArgumentOutOfRangeException.ThrowIfZero(losses.Length);
        sorted = losses.ToArray();
        Array.Sort(sorted);
    }

    public int Count => sorted.Length;

    /// <summary>The k-th smallest loss, counting from 1; a rank past either end gives that end.</summary>
    public double this[int rank] => sorted[Math.Clamp(rank, 1, Count) - 1];

    /// <summary>⌈αM⌉, in decimal: in binary 0.07 × 100 is above 7, and would round up to 8.</summary>
    public static int Rank(double level, int count) => Math.Max((int)Math.Ceiling((decimal)level * count), 1);

    public double Quantile(double level) => this[Rank(level, Count)];

    /// <summary>The moments of a function of the loss.</summary>
    public Moments MomentsOf(Func<double, double> function) => Moments.Of(sorted, function);

    /// <summary>
    /// Counts in equal bins from <paramref name="low"/> to <paramref name="high"/>, which must cover the sample.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public int[] Histogram(double low, double high, int bins)
    {
        int[] counts = new int[bins];
        double perUnit = high > low ? bins / (high - low) : 0;
        foreach (double loss in sorted)
        {
            counts[Math.Min((int)((loss - low) * perUnit), bins - 1)]++;
        }

        return counts;
    }
}

/// <summary>A sample's mean and central moments, each divided by the count.</summary>
public readonly record struct Moments(int Count, double Mean, double Second, double Third)
{
    /// <summary>The unbiased variance; 0 for a single value.</summary>
    public double Variance => Count > 1 ? Second * Count / (Count - 1) : 0;

    public static Moments Of(double[] values) => Of(values, value => value);

    [MethodImpl(AggressiveOptimization)]
    public static Moments Of(double[] values, Func<double, double> function)
    {
        double mean = 0;
        double second = 0;
        double third = 0;
        foreach (double value in values)
        {
            mean += function(value);
        }

        mean /= values.Length;
        foreach (double value in values)
        {
            double gap = function(value) - mean;
            double square = gap * gap;
            second += square;
            third += square * gap;
        }

        return new Moments(values.Length, mean, second / values.Length, third / values.Length);
    }
}
