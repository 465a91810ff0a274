namespace Nestor.Quant.Simd;

/// <summary>
/// A type argument that switches part of a kernel on or off, so that the compiler drops what is unused.
/// </summary>
internal interface IFeature
{
    static abstract bool IsOn { get; }
}

internal readonly struct On : IFeature
{
    public static bool IsOn => true;
}

internal readonly struct Off : IFeature
{
    public static bool IsOn => false;
}
