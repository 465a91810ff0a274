using System.Runtime.Intrinsics;

namespace Nestor.Quant.Simd;

/// <summary>
/// The width, in bits, of the vectors that a kernel runs on. It changes the speed, never the numbers.
/// </summary>
public enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}

public static class Hardware
{
    public static VectorWidth WidestVectors =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : VectorWidth.Bits128;
}
