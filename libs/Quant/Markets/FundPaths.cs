using System.Buffers;
using System.Numerics.Tensors;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// The price of each fund at each date of a block's scenarios, from 1 at date 0. A fund's prices are found when an
/// account first holds it.
/// </summary>
public sealed class FundPaths(IReadOnlyList<Fund> funds, ScenarioBlock block) : IDisposable
{
    private readonly int stride = Columns.Stride(block.Count);
    private readonly bool[] isPriced = new bool[funds.Count];

    /// <summary>At [fund][date][scenario].</summary>
    private double[] prices = [];

    public IReadOnlyList<Fund> Funds => funds;

    private int SeriesLength => (block.Periods + 1) * stride;

    public void Dispose() => ArrayPool<double>.Shared.Return(Interlocked.Exchange(ref prices, []));

    /// <summary>Gives the worth of some shares of the funds, from <see cref="PricesFrom"/>.</summary>
    internal ColumnMix MixOf(IReadOnlyList<double> shares)
    {
        if (prices.Length == 0)
        {
            prices = ArrayPool<double>.Shared.Rent(funds.Count * SeriesLength);
        }

        for (int fund = 0; fund < shares.Count; fund++)
        {
            if (shares[fund] != 0 && !isPriced[fund])
            {
                Compound(funds[fund], prices.AsSpan(fund * SeriesLength, SeriesLength));
                isPriced[fund] = true;
            }
        }

        return new ColumnMix(shares, SeriesLength);
    }

    internal ReadOnlySpan<double> PricesFrom(int period) => prices.AsSpan(period * stride);

    /// <summary>A padded column.</summary>
    /// <param name="fund">One that is in some mix.</param>
    internal ReadOnlySpan<double> Prices(int fund, int period) =>
        prices.AsSpan((fund * SeriesLength) + (period * stride), stride);

    private void Compound(Fund fund, Span<double> series)
    {
        ColumnMix mix = block.MixOf(Enumerable.Range(0, block.IndexCount).Select(fund.Weight));
        series[..stride].Fill(1);
        for (int t = 1; t <= block.Periods; t++)
        {
            ReadOnlySpan<double> before = series.Slice((t - 1) * stride, stride);
            Span<double> column = series.Slice(t * stride, stride);
            mix.Write(block.GrowthFrom(t), column);
            TensorPrimitives.Multiply(column, before, column);
        }
    }
}
