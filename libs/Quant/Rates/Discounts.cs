using System.Numerics;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Rates;

/// <summary>The factor exp(−r(0) − … − r(t−1)) at each date from 0, in each of some scenarios.</summary>
public sealed class Discounts
{
    private readonly double[] factors;
    private readonly int stride;

    /// <param name="scenarios">Null where every scenario has the same factors.</param>
    private Discounts(int periods, int? scenarios)
    {
        stride = Columns.Stride(scenarios ?? 1);
        factors = new double[(periods + 1) * stride];
        Step = scenarios is null ? 0 : 1;
    }

    /// <summary>Every date's padded column in turn.</summary>
    public Span<double> All => factors;

    /// <summary>What a scenario's place is multiplied by: 0 where all share one column, and else 1.</summary>
    internal int Step { get; }

    public double this[int period, int scenario] => factors[(period * stride) + (scenario * Step)];

    /// <summary>Room for each scenario's own factors, to be filled through <see cref="All"/> or by column.</summary>
    public static Discounts ByScenario(int periods, int scenarios) => new(periods, scenarios);

    public static Discounts Flat(DiscountCurve curve, int periods)
    {
        var discounts = new Discounts(periods, scenarios: null);
        for (int t = 0; t <= periods; t++)
        {
            discounts.Column(t).Fill(curve.Discount(t));
        }

        return discounts;
    }

    public Span<double> Column(int period) => factors.AsSpan(period * stride, stride);

    internal ReadOnlySpan<Vector<double>> Vectors(int period) => Columns.ReadVectors(Column(period));
}
