namespace Nestor.Quant.Rates;

/// <summary>
/// Continuously compounded yearly zero rates, linear in maturity between the points and flat outside them.
/// </summary>
/// <param name="years">Each point's maturity, in rising order.</param>
public sealed class ZeroCurve(double[] years, double[] rates)
{
    public IReadOnlyList<double> Years => years;

    public IReadOnlyList<double> Rates => rates;

    public static ZeroCurve Flat(double rate) => new([1], [rate]);

    public double RateAt(double maturity)
    {
        int next = 0;
        return RateAt(maturity, ref next);
    }

    /// <summary>Writes ln P(0, n) for n from 0, in periods.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void LogPrices(int periodsInYear, Span<double> logs)
    {
        int next = 0;
        for (int n = 0; n < logs.Length; n++)
        {
            double maturity = (double)n / periodsInYear;
            logs[n] = -maturity * RateAt(maturity, ref next);
        }
    }

    /// <param name="next">The point to search on from, which becomes the first at or after the maturity.</param>
    [MethodImpl(AggressiveInlining)]
    private double RateAt(double maturity, ref int next)
    {
        while (next < years.Length && years[next] < maturity)
        {
            next++;
        }

        if (next == 0 || next == years.Length)
        {
            return rates[Math.Max(next - 1, 0)];
        }

        double share = (maturity - years[next - 1]) / (years[next] - years[next - 1]);
        return rates[next - 1] + (share * (rates[next] - rates[next - 1]));
    }
}
