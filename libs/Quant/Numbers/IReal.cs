namespace Nestor.Quant.Numbers;

/// <summary>
/// The arithmetic that a contract's rule is written in. With <see cref="Plain{V}"/> numbers the rule gives amounts, and
/// with <see cref="Dual{V}"/> numbers it gives their derivatives too.
/// </summary>
internal interface IReal<N>
    where N : struct, IReal<N>
{
    static abstract N Zero { get; }

    static abstract N operator +(N a, N b);

    static abstract N operator -(N a, N b);

    static abstract N operator *(N a, N b);

    static abstract N operator /(N a, N b);

    static abstract N operator *(in Constant a, N x);

    /// <summary>a × x + y.</summary>
    static abstract N MultiplyAdd(in Constant a, N x, N y);

    /// <summary>slope × x + intercept.</summary>
    static abstract N Line(in Constant slope, N x, in Constant intercept);

    static abstract N Of(in Constant value);

    static abstract N Max(N a, N b);

    static abstract N Min(N a, N b);

    /// <summary>max(x, 0), which the docs write as x⁺.</summary>
    static abstract N Positive(N x);

    /// <summary>An infinite x gives a bound, with a derivative of 0.</summary>
    static abstract N Clamp(N x, in Constant floor, in Constant cap);

    /// <summary>The same between 0 and 1.</summary>
    static abstract N UnitClamp(N x);
}

/// <summary>A number for each lane of the vector <typeparamref name="V"/>.</summary>
internal interface IReal<N, V> : IReal<N>
    where N : struct, IReal<N, V>
    where V : unmanaged, IVector<V>
{
    /// <summary>Whether it carries a derivative.</summary>
    static abstract bool HasTangent { get; }

    V Value { get; }

    /// <summary>The derivative, or 0 if it carries none.</summary>
    V Tangent { get; }

    /// <summary>Multiplies by a figure whose derivative is 0, such as the market's growth.</summary>
    static abstract N operator *(N x, V factor);

    /// <summary>Drops the derivative if this type carries none.</summary>
    static abstract N From(V value, V tangent);
}
