using System.Runtime.InteropServices;

namespace Nestor.Quant.Simd;

/// <summary>An array of vectors that starts on a cache line: a vector that straddles two costs two accesses.</summary>
internal readonly unsafe struct LaneBuffer<V>
    where V : unmanaged, ILanes<V>
{
    private const int CacheLine = 64;
    private readonly byte[] pinned;
    private readonly int offset;

    public LaneBuffer(int vectors)
    {
        pinned = GC.AllocateArray<byte>((vectors * sizeof(V)) + CacheLine, pinned: true);
        offset = (int)(-(nint)Unsafe.AsPointer(ref pinned[0]) & (CacheLine - 1));
        Start = (V*)Unsafe.AsPointer(ref pinned[offset]);
    }

    /// <summary>Valid for as long as this buffer is reachable.</summary>
    public V* Start { get; }

    public Span<float> Floats => MemoryMarshal.Cast<byte, float>(Bytes);

    public Span<int> Integers => MemoryMarshal.Cast<byte, int>(Bytes);

    private Span<byte> Bytes => pinned.AsSpan(offset, pinned.Length - CacheLine);

    /// <summary>
    /// Call after the last use of <see cref="Start"/>: a pointer does not keep its array from the collector.
    /// </summary>
    public void KeepAlive() => GC.KeepAlive(pinned);
}
