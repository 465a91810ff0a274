using System.Runtime.Intrinsics;
using Nestor.Quant.Numbers;

namespace Nestor.Quant.Simd;

/// <summary>
/// A hardware vector of 32-bit lanes, read as floats or as integers. Every operation is exact or correctly
/// rounded and acts on each lane alone, so a lane's result does not depend on the vector's width.
/// </summary>
internal interface ILanes<V> : IVector<V>
    where V : unmanaged, ILanes<V>
{
    static abstract int Count { get; }

    static abstract implicit operator V(float value);

    static abstract V operator &(V a, V b);

    static abstract V operator ^(V a, V b);

    static abstract V operator <<(V a, int count);

    static abstract V operator >>(V a, int count);

    /// <summary>The same integer in every lane.</summary>
    static abstract V Bits(int value);

    static abstract V Sqrt(V a);

    /// <summary>The nearest integer, ties to even.</summary>
    static abstract V Round(V a);

    /// <summary>a × 2^n for a whole n, where both a and the result are normal floats.</summary>
    static abstract V Scale(V a, V n);

    /// <summary>a &lt; b ? yes : no, comparing signed integers.</summary>
    static abstract V IfLessInt(V a, V b, V yes, V no);

    /// <summary>
    /// Each bit from <paramref name="ones"/> where the mask has a 1, else from <paramref name="zeros"/>.
    /// </summary>
    static abstract V MergeBits(int mask, V ones, V zeros);

    static abstract V Xor(V a, V b, V c);

    static abstract V AddInt(V a, V b);

    /// <summary>The low 32 bits of the product.</summary>
    static abstract V MultiplyInt(V a, V b);

    static abstract V RotateLeft(V a, int count);

    /// <summary>The entries of a table of eight, at whole numbers from 0 to 7.</summary>
    static abstract V Lookup(in Vector256<float> table, V places);

    /// <summary>The float nearest to each signed integer.</summary>
    static abstract V IntToFloat(V a);

    /// <summary>Truncates floats that are within the range of an integer.</summary>
    static abstract V FloatToInt(V a);
}
