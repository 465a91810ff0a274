using Nestor.Quant.Simd;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// The gains of a <see cref="ControlVariate"/>'s hedge, for a batch of paths. It follows the contract's steps in a
/// loop of its own, since one loop for both has too few registers under AVX2.
/// </summary>
internal sealed unsafe class ControlLanes<V>(ControlVariate control)
    where V : unmanaged, ILanes<V>
{
    /// <summary>The row of <see cref="Exposures"/> that holds F⁺/G.</summary>
    public const int Moneyness = 0;

    /// <summary>The row of the delta's weights on <see cref="ControlDate.OfTangent"/>.</summary>
    public const int DeltaOfTangent = Batch.Block;

    /// <summary>The row of the delta's weights on <see cref="ControlDate.OfFund"/>.</summary>
    public const int DeltaOfFund = 2 * Batch.Block;

    /// <summary>The row of the value's weights on <see cref="ControlDate.OfFund"/>.</summary>
    public const int ValueOfFund = 3 * Batch.Block;

    private readonly LaneBuffer<V> exposures = new(4 * Batch.Block);
    private readonly LaneBuffer<V> innovations = new(Batch.Block);

    /// <summary>Before each step, at [row + step × ways + way].</summary>
    public V* Exposures => exposures.Start;

    /// <summary>In each step's variance, at [step × ways + way].</summary>
    public V* Innovations => innovations.Start;

    /// <summary>Adds the gains of some steps to each lane's sums.</summary>
    /// <param name="deltaOfFund">Whether that row is written. If not, the weight is zero.</param>
    /// <param name="gains">The row for the value's hedge, which is followed by the row for the delta's.</param>
    public void Hedge<TValue>(int period, in MarketSteps<V> market, bool deltaOfFund, V* gains)
        where TValue : struct, IFeature
    {
        ReadOnlySpan<ControlDate> dates = control.Dates.AsSpan(period, market.Steps);
        if (deltaOfFund)
        {
            Hedge<TValue, On>(dates, market.Growth, market.Discounts, market.Ways, gains);
        }
        else
        {
            Hedge<TValue, Off>(dates, market.Growth, market.Discounts, market.Ways, gains);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Hedge<TValue, TFund>(ReadOnlySpan<ControlDate> dates, V* growth, V* discount, nint ways, V* valueGains)
        where TValue : struct, IFeature
        where TFund : struct, IFeature
    {
        V* deltaGains = valueGains + PolicyLanes<V>.Tangent;
        V* exposure = Exposures;
        V* innovation = Innovations;
        foreach (ref readonly ControlDate date in dates)
        {
            V centre = date.Centre;
            V width = date.Width;
            V scale = date.Scale;
            V shift = date.Shift;
            for (nint way = 0; way < ways; way++, exposure++, innovation++, growth++, discount++)
            {
                V surplus = exposure[Moneyness] - centre;
                V distance = surplus & V.Bits(int.MaxValue);
                V squashed = surplus / V.Fma(exposure[Moneyness] + centre, width, distance);
                V place = V.Min(V.Fma(squashed, scale, shift), ControlDate.LastPlace);
                V piece = V.FloatToInt(place);
                V excessReturn = V.Fma(*discount, *growth, -1f);

                // A line's height is held against the return, and its slope, which is the curvature, against the
                // innovation.
                V lever = V.Fma(V.Lookup(date.Bends, piece), *innovation, excessReturn * place);
                V tangentGain = Gain(date.OfTangent, piece, lever, excessReturn);
                V delta = V.Fma(exposure[DeltaOfTangent], tangentGain, deltaGains[way]);
                if (TFund.IsOn || TValue.IsOn)
                {
                    V fundGain = Gain(date.OfFund, piece, lever, excessReturn);
                    delta = TFund.IsOn ? V.Fma(exposure[DeltaOfFund], fundGain, delta) : delta;
                    if (TValue.IsOn)
                    {
                        valueGains[way] = V.Fma(exposure[ValueOfFund], fundGain, valueGains[way]);
                    }
                }

                deltaGains[way] = delta;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V Gain(in Lines lines, V piece, V lever, V excessReturn) =>
        V.Fma(V.Lookup(lines.Slopes, piece), lever, V.Lookup(lines.Intercepts, piece) * excessReturn);
}
