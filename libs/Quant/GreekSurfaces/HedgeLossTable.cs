using System.Numerics;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Turns changes in the Greeks into a hedge's loss, summing by parts: a change forgoes the losses before it, and the
/// close of the hedge brings them all back.
/// </summary>
internal sealed class HedgeLossTable
{
    /// <summary>
    /// A row for each date, laid out as the Greeks are: the discounted loss on hedging a Greek of 1 at all earlier
    /// dates. Reading it bounds the speed, so it is in single precision.
    /// </summary>
    private readonly FloatRows lossesBefore;

    public HedgeLossTable(ScenarioBlock block, Discounts discounts, IReadOnlyList<HedgeInstrument> instruments)
    {
        int stride = Columns.Stride(block.Count);
        lossesBefore = new FloatRows(block.Periods + 1, instruments.Count * stride);
        foreach (var (place, instrument) in instruments.Index())
        {
            Tabulate(block, instrument, place * stride, discounts);
        }
    }

    public IGreekChanges Into(LossLedger ledger) => new Posting(lossesBefore, ledger);

    [MethodImpl(AggressiveOptimization)]
    private void Tabulate(ScenarioBlock block, HedgeInstrument instrument, int firstCell, Discounts discounts)
    {
        double[] sums = new double[block.Count];
        for (int t = 0; t < block.Periods; t++)
        {
            ReadOnlySpan<double> growth = instrument.Growth(block, t);
            Span<float> row = lossesBefore[t + 1][firstCell..];
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += instrument.HeldPerUnit * (discounts[t, i] - (discounts[t + 1, i] * growth[i]));
                row[i] = (float)sums[i];
            }
        }
    }

    private sealed class Posting(FloatRows lossesBefore, LossLedger ledger) : IGreekChanges
    {
        [MethodImpl(AggressiveOptimization)]
        public unsafe void Add(int period, double weight, ReadOnlySpan<double> greeks, Span<double> last)
        {
            Span<Vector<double>> total = Columns.Vectors(ledger.HedgeLosses(estimate: 0));
            Span<Vector<double>> kept = Columns.Vectors(last);
            ReadOnlySpan<Vector<double>> fresh = Columns.ReadVectors(greeks);
            Vector<float>* toNow = lossesBefore.VectorsOf(period);
            Vector<float>* toNext = lossesBefore.VectorsOf(period + 1);
            for (int first = 0; first < kept.Length; first += total.Length)
            {
                for (int i = 0, cell = first; i < total.Length; i += 2, cell += 2, toNow++, toNext++)
                {
                    Vector<float> unitLoss = ((*toNext - *toNow) * (float)weight) - *toNext;
                    Vector.Widen(unitLoss, out Vector<double> low, out Vector<double> high);
                    total[i] += (fresh[cell] - kept[cell]) * low;
                    total[i + 1] += (fresh[cell + 1] - kept[cell + 1]) * high;
                    kept[cell] = fresh[cell];
                    kept[cell + 1] = fresh[cell + 1];
                }
            }
        }
    }
}
