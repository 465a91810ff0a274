namespace Nestor.Quant.Numbers;

/// <summary>An ordinary number in each lane.</summary>
internal readonly struct Plain<V>(V value) : IReal<Plain<V>, V>
    where V : unmanaged, IVector<V>
{
    private readonly V v = value;

    public static bool HasTangent => false;

    public static Plain<V> Zero
    {
        [MethodImpl(AggressiveInlining)]
        get => new(V.Zero);
    }

    public V Value => v;

    public V Tangent => V.Zero;

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> operator +(Plain<V> a, Plain<V> b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> operator -(Plain<V> a, Plain<V> b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> operator *(Plain<V> a, Plain<V> b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> operator /(Plain<V> a, Plain<V> b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> operator *(in Constant a, Plain<V> x) => new(V.All(a) * x.v);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> operator *(Plain<V> x, V factor) => new(x.v * factor);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> MultiplyAdd(in Constant a, Plain<V> x, Plain<V> y) => new(V.Fma(V.All(a), x.v, y.v));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> Line(in Constant slope, Plain<V> x, in Constant intercept) =>
        new(V.Fma(V.All(slope), x.v, V.All(intercept)));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> Of(in Constant value) => new(V.All(value));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> From(V value, V tangent) => new(value);

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> Max(Plain<V> a, Plain<V> b) => new(V.Max(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> Min(Plain<V> a, Plain<V> b) => new(V.Min(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> Positive(Plain<V> x) => new(V.Max(x.v, V.Zero));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> Clamp(Plain<V> x, in Constant floor, in Constant cap) =>
        new(V.Min(V.Max(x.v, V.All(floor)), V.All(cap)));

    [MethodImpl(AggressiveInlining)]
    public static Plain<V> UnitClamp(Plain<V> x) => new(V.Min(V.Max(x.v, V.Zero), V.One));
}
