using Nestor.Quant.Rates;

namespace Nestor.Quant.Tests.Factors;

/// <summary>One risk-neutral path of the <see cref="Economy"/>, in double precision, from docs/markets.md.</summary>
internal sealed class ReferenceEconomy
{
    private const double Years = 1.0 / Economy.PeriodsInYear;

    private static readonly double Persistence = Math.Exp(-Economy.MeanReversion * Years);

    private static readonly double Shock =
        Years * Economy.RateVolatility * Math.Sqrt((1 - (Persistence * Persistence)) / (2 * Economy.MeanReversion));

    private static readonly double[] Variances =
    [
        .. Enumerable.Range(0, 200).Select(n => Enumerable.Range(0, n).Sum(k => Math.Pow(Shock * Loading(k), 2))),
    ];

    private readonly double[][] shocks;
    private readonly double[] shifts;
    private readonly int greek;
    private readonly double bump;

    /// <param name="greek">Which input is bumped, in the order and the units of the Greeks.</param>
    public ReferenceEconomy(double[][] shocks, int greek, double bump)
    {
        this.shocks = shocks;
        this.greek = greek;
        this.bump = bump;
        shifts = new double[shocks.Length + 1];
        for (int t = 0; t < shocks.Length; t++)
        {
            shifts[t + 1] = (Persistence * shifts[t]) + (Shock * shocks[t][2]);
        }
    }

    /// <summary>
    /// Each step's correlated shocks. A stream gives a block of steps of one factor, then of the next.
    /// </summary>
    public static double[][] Shocks(StreamKey key, int sample, int steps)
    {
        const int Block = Batch.Steps;
        double[] normals =
        [
            .. new ReferenceDraws(key, 0, 0, sample).Steps().Take(3 * (steps + Block)).Select(step => step.Normal),
        ];
        var factor = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfArray(Economy.Correlations).Cholesky().Factor;
        double Normal(int t, int column) => normals[(t / Block * 3 * Block) + (column * Block) + (t % Block)];
        double Correlated(int t, int row) => Enumerable.Range(0, 3).Sum(k => factor[row, k] * Normal(t, k));
        double[] Step(int t) => [Correlated(t, 0), Correlated(t, 1), Correlated(t, 2)];
        return [.. Enumerable.Range(0, steps).Select(Step)];
    }

    public static double Loading(int n) => (1 - Math.Pow(Persistence, n)) / (1 - Persistence);

    /// <summary>From t to t + 1.</summary>
    public double Rate(int t) => LogPrice(t) - LogPrice(t + 1) + ((Variances[t + 1] - Variances[t]) / 2) + shifts[t];

    public double BondPrice(int t, int n)
    {
        double convexity = (Variances[t + n] - Variances[t] - Variances[n]) / 2;
        return Math.Exp(LogPrice(t + n) - LogPrice(t) - (Loading(n) * shifts[t]) - convexity);
    }

    /// <summary>From t to t + 1.</summary>
    public double FundGrowth(int t, Fund fund) =>
        (1 - fund.Fee) * ((fund.Mix[0] * IndexGrowth(t, 0)) + (fund.Mix[1] * IndexGrowth(t, 1)));

    private double IndexGrowth(int t, int index)
    {
        int vega = Economy.Indices.Length + Economy.KeyRates.Length + index;
        double volatility = Economy.Indices[index].Volatility + (greek == vega ? 0.01 * bump * Math.Sqrt(Years) : 0);
        double jump = greek == index && t == 0 ? bump : 0;
        return Math.Exp(Rate(t) - (volatility * volatility / 2) + (volatility * shocks[t][index]) + jump);
    }

    private double LogPrice(int n)
    {
        double[] moves = [.. Economy.KeyRates.Select((_, key) => greek == Economy.Indices.Length + key ? bump : 0)];
        double shift = 1e-4 * new ZeroCurve(Economy.KeyRates, moves).RateAt(n * Years);
        return -n * Years * (Economy.Curve.RateAt(n * Years) + shift);
    }
}
