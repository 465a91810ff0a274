using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>
/// The losses of a <see cref="ControlVariate"/>'s hedge, for a batch of paths. It follows the contract's steps in a
/// loop of its own, since one loop for both has too few registers under AVX2.
/// </summary>
internal sealed unsafe class ControlLanes<V>(ControlVariate control, PricingModel model)
    where V : unmanaged, ILanes<V>
{
    /// <summary>
    /// Rows of <see cref="Exposures"/>: the fund over the guarantee; then the delta's weights on the tables
    /// <see cref="ControlDate.OfTangent"/> and <see cref="ControlDate.OfFund"/>; then the value's on the latter.
    /// </summary>
    public const int Moneyness = 0,
        DeltaOfTangent = Row,
        DeltaOfFund = 2 * Row,
        ValueOfFund = 3 * Row;

    private const int Row = Batch.Steps * Batch.Ways;

    private readonly LaneBuffer<V> exposures = new(4 * Row);
    private readonly LaneBuffer<V> innovations = new(Row);
    private readonly float meanGrowth = (float)model.MeanGrowth;

    /// <summary>Before each step, at [row + step × ways + way].</summary>
    public V* Exposures => exposures.Start;

    /// <summary>In each step's variance, at [step × ways + way].</summary>
    public V* Innovations => innovations.Start;

    /// <summary>Adds the losses of some steps to each lane's sums.</summary>
    /// <param name="deltaOfFund">Whether that row is written. If not, the weight is zero.</param>
    public void Hedge<TValue>(V* growth, int period, int steps, int ways, bool deltaOfFund, V* valueSums, V* deltaSums)
        where TValue : struct, IFeature
    {
        ReadOnlySpan<ControlDate> dates = control.Dates.AsSpan(period, steps);
        if (deltaOfFund)
        {
            Hedge<TValue, On>(dates, growth, ways, valueSums, deltaSums);
        }
        else
        {
            Hedge<TValue, Off>(dates, growth, ways, valueSums, deltaSums);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Hedge<TValue, TFund>(ReadOnlySpan<ControlDate> dates, V* growth, nint ways, V* valueSums, V* deltaSums)
        where TValue : struct, IFeature
        where TFund : struct, IFeature
    {
        V* exposure = Exposures;
        V* innovation = Innovations;
        V mean = meanGrowth;
        foreach (ref readonly ControlDate date in dates)
        {
            V centre = date.Centre;
            V width = date.Width;
            V scale = date.Scale;
            V shift = date.Shift;
            for (nint way = 0; way < ways; way++, exposure++, innovation++, growth++)
            {
                V surplus = exposure[Moneyness] - centre;
                V shock = mean - *growth;
                V place = V.Min(
                    V.Fma(
                        surplus / V.Fma(exposure[Moneyness] + centre, width, surplus & V.Bits(int.MaxValue)),
                        scale,
                        shift
                    ),
                    7.999f
                );
                V piece = V.FloatToInt(place);

                // A line's height is held against the shock, and its slope, which is the curvature, against the
                // innovation.
                V lever = V.Fma(V.Lookup(date.MinusBends, piece), *innovation, shock * place);
                V delta = V.Fma(exposure[DeltaOfTangent], Loss(date.OfTangent, piece, lever, shock), deltaSums[way]);
                if (TFund.IsOn || TValue.IsOn)
                {
                    V loss = Loss(date.OfFund, piece, lever, shock);
                    delta = TFund.IsOn ? V.Fma(exposure[DeltaOfFund], loss, delta) : delta;
                    if (TValue.IsOn)
                    {
                        valueSums[way] = V.Fma(exposure[ValueOfFund], loss, valueSums[way]);
                    }
                }

                deltaSums[way] = delta;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V Loss(in Lines lines, V piece, V lever, V shock) =>
        V.Fma(V.Lookup(lines.Slopes, piece), lever, V.Lookup(lines.Intercepts, piece) * shock);
}
