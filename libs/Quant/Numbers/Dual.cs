namespace Nestor.Quant.Numbers;

/// <summary>
/// A number and its derivative in one risk factor, in each lane: forward-mode automatic differentiation. Where the two
/// arguments of a maximum or a minimum are equal, the derivative is that of the first.
/// </summary>
internal readonly struct Dual<V>(V value, V tangent) : IReal<Dual<V>, V>
    where V : unmanaged, IVector<V>
{
    private readonly V v = value;
    private readonly V d = tangent;

    public static bool HasTangent => true;

    public static Dual<V> Zero
    {
        [MethodImpl(AggressiveInlining)]
        get => new(V.Zero, V.Zero);
    }

    public V Value => v;

    public V Tangent => d;

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator +(Dual<V> a, Dual<V> b) => new(a.v + b.v, a.d + b.d);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator -(Dual<V> a, Dual<V> b) => new(a.v - b.v, a.d - b.d);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator *(Dual<V> a, Dual<V> b) => new(a.v * b.v, V.Fma(a.v, b.d, a.d * b.v));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator /(Dual<V> a, Dual<V> b)
    {
        V inverse = V.One / b.v;
        V ratio = a.v * inverse;
        return new(ratio, (a.d - (ratio * b.d)) * inverse);
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator *(in Constant a, Dual<V> x) => x * V.All(a);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator *(Dual<V> x, V factor) => new(x.v * factor, x.d * factor);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> MultiplyAdd(in Constant a, Dual<V> x, Dual<V> y)
    {
        V factor = V.All(a);
        return new(V.Fma(factor, x.v, y.v), V.Fma(factor, x.d, y.d));
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Line(in Constant slope, Dual<V> x, in Constant intercept)
    {
        V factor = V.All(slope);
        return new(V.Fma(factor, x.v, V.All(intercept)), factor * x.d);
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Of(in Constant value) => new(V.All(value), V.Zero);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> From(V value, V tangent) => new(value, tangent);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Max(Dual<V> a, Dual<V> b) => new(V.Max(a.v, b.v), V.IfGreater(b.v, a.v, b.d, a.d));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Min(Dual<V> a, Dual<V> b) => new(V.Min(a.v, b.v), V.IfGreater(a.v, b.v, b.d, a.d));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Positive(Dual<V> x) => new(V.Max(x.v, V.Zero), V.IfGreater(x.v, V.Zero, x.d));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Clamp(Dual<V> x, in Constant floor, in Constant cap)
    {
        V low = V.All(floor);
        V high = V.All(cap);
        V belowCap = V.IfGreater(high, x.v, x.d);
        return new(V.Min(V.Max(x.v, low), high), V.IfGreater(x.v, low, belowCap));
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> UnitClamp(Dual<V> x)
    {
        V belowOne = V.IfGreater(V.One, x.v, x.d);
        return new(V.Min(V.Max(x.v, V.Zero), V.One), V.IfGreater(x.v, V.Zero, belowOne));
    }
}
