namespace Nestor.Quant.Simd;

/// <summary>The shape of the paths that a kernel advances together. It changes the speed, never the numbers.</summary>
internal static class Batch
{
    /// <summary>Vectors in flight: enough independent work to hide the latency of a contract's step.</summary>
    public const int Ways = 8;

    /// <summary>
    /// Periods drawn at a time, so that the draws stay in the L1 cache. Even, as normals come in pairs.
    /// </summary>
    public const int Steps = 8;
}
