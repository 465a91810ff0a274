using System.Buffers;
using System.Numerics;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>The price of each fund at each date of a block's scenarios, from 1 at date 0.</summary>
public sealed class FundPaths(IReadOnlyList<Fund> funds, ScenarioBlock block) : IDisposable
{
    private readonly double[]?[] prices = new double[funds.Count][];
    private readonly int stride = Columns.Stride(block.Count);

    public IReadOnlyList<Fund> Funds => funds;

    /// <summary>A padded column. A fund's prices are found when they are first asked for.</summary>
    public ReadOnlySpan<double> Prices(int fund, int period) =>
        (prices[fund] ??= Compound(funds[fund])).AsSpan(period * stride, stride);

    public void Dispose()
    {
        foreach (double[] rented in prices.OfType<double[]>())
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        Array.Clear(prices);
    }

    [MethodImpl(AggressiveOptimization)]
    private double[] Compound(Fund fund)
    {
        double[] all = ArrayPool<double>.Shared.Rent((block.Periods + 1) * stride);
        all.AsSpan(0, stride).Fill(1);
        for (int t = 1; t <= block.Periods; t++)
        {
            ReadOnlySpan<Vector<double>> before = Columns.ReadVectors(all.AsSpan((t - 1) * stride, stride));
            Span<double> column = all.AsSpan(t * stride, stride);
            column.Clear();
            for (int index = 0; index < fund.Mix.Count; index++)
            {
                if (fund.Mix[index] != 0)
                {
                    Columns.AddScaled(column, fund.Weight(index), block.Growth(t, index));
                }
            }

            Span<Vector<double>> after = Columns.Vectors(column);
            for (int i = 0; i < after.Length; i++)
            {
                after[i] *= before[i];
            }
        }

        return all;
    }
}
