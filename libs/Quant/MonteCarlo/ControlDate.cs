using System.Runtime.Intrinsics;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// A control variate's holdings for one step, by a fund's place from 0 to 8:
/// Shift + Scale × (F − cG) / (|F − cG| + w (F + cG)), with c the centre and w the width.
/// </summary>
internal struct ControlDate
{
    /// <summary>Just below the end of the last of the eight pieces.</summary>
    public const float LastPlace = 7.999f;

    /// <summary>Keeps infinity out of the control variate's sums.</summary>
    public const float MostMoneyness = 1e18f;

    /// <summary>The slope of the dollar delta, for each unit of the fund's own tangent.</summary>
    public Lines OfTangent;

    /// <summary>The slope of the value, for each unit of the fund.</summary>
    public Lines OfFund;

    /// <summary>For each piece, what turns its line's slope into the holding of an innovation in variance.</summary>
    public Vector256<float> Bends;

    public float Centre;
    public float Width;
    public float Scale;
    public float Shift;

    /// <summary>The slopes in the fund of the value and of the dollar delta, at some values of F⁺/G.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void Slopes<V>(V moneyness, out V ofValue, out V ofDelta)
        where V : unmanaged, ILanes<V>
    {
        V bounded = V.Min(moneyness, MostMoneyness);
        V surplus = bounded - Centre;
        V squashed = surplus / V.Fma(bounded + Centre, Width, surplus & V.Bits(int.MaxValue));
        V place = V.Min(V.Fma(squashed, Scale, Shift), LastPlace);
        V piece = V.FloatToInt(place);
        ofValue = V.Fma(V.Lookup(OfFund.Slopes, piece), place, V.Lookup(OfFund.Intercepts, piece));
        ofDelta = V.Fma(V.Lookup(OfTangent.Slopes, piece), place, V.Lookup(OfTangent.Intercepts, piece));
    }

    /// <summary>F/G at a place.</summary>
    public readonly double FundAt(double place)
    {
        double u = (place - Shift) / Scale;
        return Centre * (1 - Math.Abs(u) + (u * Width)) / (1 - Math.Abs(u) - (u * Width));
    }

    /// <summary>The derivative of the place in the log of the fund.</summary>
    public readonly double PlacesPerLog(double place) => 0.02 / Math.Log(FundAt(place + 0.01) / FundAt(place - 0.01));
}

/// <summary>A straight line for each of eight pieces.</summary>
internal struct Lines(Vector256<float> intercepts, Vector256<float> slopes)
{
    public Vector256<float> Intercepts = intercepts;
    public Vector256<float> Slopes = slopes;

    public readonly Lines Toward(in Lines other, float share) =>
        new(Intercepts + (share * (other.Intercepts - Intercepts)), Slopes + (share * (other.Slopes - Slopes)));
}
