using System.Numerics;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>Sums the changes in some policies' Greeks by date, for a ledger that needs each date's hedge.</summary>
public sealed class SummedGreeks(ScenarioBlock block, IReadOnlyList<HedgeInstrument> instruments) : IGreekChanges
{
    private readonly int stride = Columns.Stride(block.Count);

    /// <summary>A row for each date. Reaching it bounds the speed, so it is in single precision.</summary>
    private readonly FloatRows changes = new(block.Periods + 1, instruments.Count * Columns.Stride(block.Count));

    /// <summary>Posts the hedge of the policies so far, and starts again from none.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void PostTo(ILedger ledger)
    {
        foreach (var (place, instrument) in instruments.Index())
        {
            double[] held = new double[stride];
            double heldPerUnit = instrument.HeldPerUnit;
            for (int t = 0; t < block.Periods; t++)
            {
                ReadOnlySpan<float> change = changes[t].Slice(place * stride, stride);
                for (int i = 0; i < held.Length; i++)
                {
                    held[i] += heldPerUnit * change[i];
                }

                ledger.Post(
                    new HedgeEntry
                    {
                        Period = t,
                        Instrument = place,
                        Held = held,
                        Growth = instrument.Growth(block, t),
                    }
                );
            }
        }

        changes.All.Clear();
    }

    [MethodImpl(AggressiveOptimization)]
    unsafe void IGreekChanges.Add(int period, double weight, ReadOnlySpan<double> greeks, Span<double> last)
    {
        Span<Vector<double>> kept = Columns.Vectors(last);
        ReadOnlySpan<Vector<double>> fresh = Columns.ReadVectors(greeks)[..kept.Length];
        Vector<float>* now = changes.VectorsOf(period);
        Vector<float>* next = changes.VectorsOf(period + 1);
        var ofNow = new Vector<float>((float)weight);
        Vector<float> ofNext = Vector<float>.One - ofNow;
        for (int cell = 0; cell + 1 < kept.Length; cell += 2, now++, next++)
        {
            Vector<float> change = Vector.Narrow(fresh[cell] - kept[cell], fresh[cell + 1] - kept[cell + 1]);
            *now = Vector.FusedMultiplyAdd(ofNow, change, *now);
            *next = Vector.FusedMultiplyAdd(ofNext, change, *next);
            kept[cell] = fresh[cell];
            kept[cell + 1] = fresh[cell + 1];
        }
    }
}
