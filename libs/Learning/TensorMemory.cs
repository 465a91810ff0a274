using System.Runtime.InteropServices;

namespace Nestor.Learning;

internal static class TensorMemory
{
    /// <summary>
    /// The memory of a contiguous tensor on the CPU, for as long as that lives. TorchSharp's own copy takes 25 ns a
    /// number.
    /// </summary>
    public static Span<float> Floats(this Tensor values) => MemoryMarshal.Cast<byte, float>(values.bytes);

    /// <summary>A copy from any device. It needs a scope.</summary>
    public static float[] ToFloats(this Tensor values) => values.contiguous().cpu().Floats().ToArray();
}
