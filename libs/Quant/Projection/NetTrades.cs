using System.Numerics;
using System.Numerics.Tensors;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Projection;

/// <summary>
/// The money put into each instrument at each date: H(t) − H(t−1) g(t). Trades add up over policies, but their cost
/// does not, since one policy's purchase offsets another's sale.
/// </summary>
public sealed class NetTrades(LedgerShape shape)
{
    private readonly int stride = Columns.Stride(shape.Scenarios);

    /// <summary>At [estimate][instrument][date], a padded column.</summary>
    public double[] Amounts { get; } =
        new double[shape.Estimates * shape.Instruments * shape.Periods * Columns.Stride(shape.Scenarios)];

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        ReadOnlySpan<Vector<double>> held = Columns.ReadVectors(entry.Held);
        Span<Vector<double>> now = Columns.Vectors(At(entry.Estimate, entry.Instrument, entry.Period));
        for (int i = 0; i < now.Length; i++)
        {
            now[i] += held[i];
        }

        if (entry.Continuing.IsEmpty)
        {
            return;
        }

        ReadOnlySpan<Vector<double>> continuing = Columns.ReadVectors(entry.Continuing);
        ReadOnlySpan<Vector<double>> growth = Columns.ReadVectors(entry.Growth);
        Span<Vector<double>> next = Columns.Vectors(At(entry.Estimate, entry.Instrument, entry.Period + 1));
        for (int i = 0; i < next.Length; i++)
        {
            next[i] -= continuing[i] * growth[i];
        }
    }

    /// <summary>Each scenario's Σ over instruments and dates of cost × discount(t) × |trade(t)|.</summary>
    /// <param name="costs">For each instrument, the share of a trade's value that is lost.</param>
    [MethodImpl(AggressiveOptimization)]
    public double[] Costs(int estimate, Discounts discounts, IReadOnlyList<double> costs)
    {
        double[] paid = new double[stride];
        double[] turnover = new double[stride];
        Span<Vector<double>> total = Columns.Vectors(turnover);
        for (int instrument = 0; instrument < shape.Instruments; instrument++)
        {
            total.Clear();
            for (int t = 0; t < shape.Periods; t++)
            {
                ReadOnlySpan<Vector<double>> discount = discounts.Vectors(t);
                Span<Vector<double>> trades = Columns.Vectors(At(estimate, instrument, t));
                for (int i = 0; i < total.Length; i++)
                {
                    total[i] += discount[i * discounts.Step] * Vector.Abs(trades[i]);
                }
            }

            Columns.AddScaled(paid, costs[instrument], turnover);
        }

        return paid[..shape.Scenarios];
    }

    /// <summary>Each scenario's costs at one date, not discounted, as a padded column.</summary>
    /// <param name="costs">For each instrument, the share of a trade's value that is lost.</param>
    public double[] CostsAt(int period, int estimate, IReadOnlyList<double> costs)
    {
        double[] paid = new double[stride];
        double[] turnover = new double[stride];
        for (int instrument = 0; instrument < shape.Instruments; instrument++)
        {
            TensorPrimitives.Abs(At(estimate, instrument, period), turnover);
            Columns.AddScaled(paid, costs[instrument], turnover);
        }

        return paid;
    }

    public Span<double> At(int estimate, int instrument, int period)
    {
        int row = (((estimate * shape.Instruments) + instrument) * shape.Periods) + period;
        return Amounts.AsSpan(row * stride, stride);
    }
}
