using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Nestor.Quant.Simd;

/// <summary>Arrays with a double for each scenario, padded so that loops over them need no leftover case.</summary>
internal static class Columns
{
    /// <summary>The count, rounded up to whole vectors of any width.</summary>
    public static int Stride(int count) => (count + 7) & ~7;

    public static Span<Vector<double>> Vectors(Span<double> column) =>
        MemoryMarshal.Cast<double, Vector<double>>(column);

    public static ReadOnlySpan<Vector<double>> ReadVectors(ReadOnlySpan<double> column) =>
        MemoryMarshal.Cast<double, Vector<double>>(column);

    /// <summary>Asks for the memory some way past a vector, for a large table that is read in order.</summary>
    [MethodImpl(AggressiveInlining)]
    public static unsafe void FetchAhead(in Vector<double> cell)
    {
        const int BytesAhead = 2048;
        if (Sse.IsSupported)
        {
            // A prefetch never faults, so the address may be past the table's end, or out of date.
            Sse.Prefetch0((byte*)Unsafe.AsPointer(in cell) + BytesAhead);
        }
    }

    /// <summary>Adds a multiple of one padded column to another.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddScaled(Span<double> column, double factor, ReadOnlySpan<double> other)
    {
        Span<Vector<double>> sums = Vectors(column);
        ReadOnlySpan<Vector<double>> terms = ReadVectors(other)[..sums.Length];
        var scale = new Vector<double>(factor);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = Vector.FusedMultiplyAdd(scale, terms[i], sums[i]);
        }
    }
}
