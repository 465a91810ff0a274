namespace Nestor.Quant.Simd;

/// <summary>The shape of the paths that a kernel advances together. It changes the speed, never the numbers.</summary>
internal static class Batch
{
    /// <summary>Vectors in flight: enough independent work to hide the latency of a contract's step.</summary>
    public const int Ways = 8;

    /// <summary>The most periods that are drawn at a time. It is even, since normals come in pairs.</summary>
    public const int Steps = 16;

    /// <summary>The vectors of one figure for all those steps.</summary>
    public const int Block = Steps * Ways;

    /// <summary>The periods to draw at a time, so that the draws stay in the L1 cache.</summary>
    public static int StepsOf<V>()
        where V : unmanaged, ILanes<V> => V.Count > 8 ? Steps / 2 : Steps;
}
