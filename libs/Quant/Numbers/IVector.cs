namespace Nestor.Quant.Numbers;

/// <summary>
/// A hardware vector of floats or doubles. Every operation is correctly rounded and acts on each lane alone, so a
/// lane's result does not depend on the vector's width.
/// </summary>
internal interface IVector<V>
    where V : unmanaged, IVector<V>
{
    static abstract V Zero { get; }

    static abstract V One { get; }

    static abstract V operator +(V a, V b);

    static abstract V operator -(V a, V b);

    static abstract V operator *(V a, V b);

    static abstract V operator /(V a, V b);

    /// <summary>The same value in every lane.</summary>
    static abstract V All(in Constant value);

    /// <summary>a × b + c, rounded once.</summary>
    static abstract V Fma(V a, V b, V c);

    /// <summary>Platforms differ on NaN, so callers never pass one.</summary>
    static abstract V Min(V a, V b);

    /// <inheritdoc cref="Min"/>
    static abstract V Max(V a, V b);

    /// <summary>a &gt; b ? yes : no. It is one call, so that the comparison stays in a mask register.</summary>
    static abstract V IfGreater(V a, V b, V yes, V no);

    /// <summary>a &gt; b ? yes : 0, which is cheaper.</summary>
    static abstract V IfGreater(V a, V b, V yes);
}
