using System.Numerics;
using System.Runtime.InteropServices;

namespace Nestor.Quant.Numbers;

/// <summary>A vector of doubles, for the outer projection and the grid.</summary>
internal readonly struct Doubles(Vector<double> value) : IVector<Doubles>
{
    private readonly Vector<double> v = value;

    public static Doubles Zero
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector<double>.Zero);
    }

    public static Doubles One
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector<double>.One);
    }

    /// <summary>Views a padded column as whole vectors.</summary>
    public static Span<Doubles> Of(Span<double> column) => MemoryMarshal.Cast<double, Doubles>(column);

    /// <inheritdoc cref="Of"/>
    public static ReadOnlySpan<Doubles> Read(ReadOnlySpan<double> column) =>
        MemoryMarshal.Cast<double, Doubles>(column);

    [MethodImpl(AggressiveInlining)]
    public static Doubles operator +(Doubles a, Doubles b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Doubles operator -(Doubles a, Doubles b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Doubles operator *(Doubles a, Doubles b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Doubles operator /(Doubles a, Doubles b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Doubles All(in Constant value) => new(new Vector<double>(value.Double));

    [MethodImpl(AggressiveInlining)]
    public static Doubles Fma(Doubles a, Doubles b, Doubles c) => new(Vector.FusedMultiplyAdd(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Doubles Min(Doubles a, Doubles b) => new(Vector.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Doubles Max(Doubles a, Doubles b) => new(Vector.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Doubles IfGreater(Doubles a, Doubles b, Doubles yes, Doubles no) =>
        new(Vector.ConditionalSelect(Vector.GreaterThan<double>(a.v, b.v), yes.v, no.v));

    [MethodImpl(AggressiveInlining)]
    public static Doubles IfGreater(Doubles a, Doubles b, Doubles yes) =>
        new(Vector.GreaterThan<double>(a.v, b.v) & yes.v);
}
