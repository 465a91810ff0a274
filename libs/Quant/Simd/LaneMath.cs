namespace Nestor.Quant.Simd;

/// <summary>Functions from polynomials, in correctly rounded operations only.</summary>
internal static class LaneMath
{
    /// <summary>2^x for |x| below 126, with a relative error under 2e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Exp2<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V whole = V.Round(x);
        V f = x - whole;
        V p = V.Fma(f, 0.00132647366f, 0.00967151672f);
        p = V.Fma(f, p, 0.0555073358f);
        p = V.Fma(f, p, 0.240222424f);
        p = V.Fma(f, p, 0.693147004f);
        return V.Scale(V.Fma(f, p, 1f), whole);
    }

    /// <summary>1 / (1 + e^−x), with an absolute error under 2e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Sigmoid<V>(V x)
        where V : unmanaged, ILanes<V> => 1f / (Exp2(V.Max(V.Min(x * -1.44269504f, 60f), -60f)) + 1f);

    /// <summary>With an absolute error under 4e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Tanh<V>(V x)
        where V : unmanaged, ILanes<V> => V.Fma(Sigmoid(x + x), 2f, -1f);

    /// <summary>−2 ln(n / 2^31) for a float n in [1, 2^31], with a relative error under 4e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V MinusTwoLogOfFraction<V>(V n)
        where V : unmanaged, ILanes<V>
    {
        // n / 2^31 = 2^exponent × (1 + t), with 1 + t between √½ and √2.
        const int RootHalf = 0x3f3504f3;
        V shifted = V.AddInt(n, V.Bits(-RootHalf - (31 << 23)));
        V t = V.AddInt(shifted & V.Bits(0x7fffff), V.Bits(RootHalf)) - 1f;
        V p = V.Fma(t, 0.202139124f, -0.324453831f);
        p = V.Fma(t, p, 0.345017076f);
        p = V.Fma(t, p, -0.398003072f);
        p = V.Fma(t, p, 0.499398142f);
        p = V.Fma(t, p, -0.666701198f);
        p = V.Fma(t, p, 1.00000727f);
        p = V.Fma(t, p, -1.99999988f);
        return V.Fma(t, p, V.IntToFloat(shifted >> 23) * -1.38629436f);
    }

    /// <summary>Φ(z), with an absolute error under 3e-7 (Abramowitz and Stegun, 26.2.17).</summary>
    [MethodImpl(AggressiveInlining)]
    public static V NormalCdf<V>(V z)
        where V : unmanaged, ILanes<V>
    {
        V t = (V)1f / V.Fma(z & V.Bits(int.MaxValue), 0.2316419f, 1f);
        V p = V.Fma(t, 1.330274429f, -1.821255978f);
        p = V.Fma(t, p, 1.781477937f);
        p = V.Fma(t, p, -0.356563782f);
        p = V.Fma(t, p, 0.319381530f);
        V tail = Exp2(V.Max(z * z * -0.72134752f, -50f)) * t * p * 0.39894228f;
        return V.IfGreater(z, 0f, (V)1f - tail, tail);
    }

    /// <summary>k sin(πa/2) for |a| ≤ 1, given ka and a², with an error under 2e-7 k.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V SinQuarterTurns<V>(V scaled, V square)
        where V : unmanaged, ILanes<V>
    {
        V p = V.Fma(square, 0.000150820386f, -0.00467222743f);
        p = V.Fma(square, p, 0.079688482f);
        p = V.Fma(square, p, -0.645963371f);
        return scaled * V.Fma(square, p, 1.57079625f);
    }

    /// <summary>cos(πa/2) for |a| ≤ 1, given a², with an absolute error under 2e-7.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V CosQuarterTurns<V>(V square)
        where V : unmanaged, ILanes<V>
    {
        V p = V.Fma(square, 0.000859688618f, -0.0208139643f);
        p = V.Fma(square, p, 0.253653198f);
        p = V.Fma(square, p, -1.23369884f);
        return V.Fma(square, p, 1f);
    }
}
