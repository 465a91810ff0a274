namespace Nestor.Files.Tables;

/// <summary>A stream over another, which it owns.</summary>
internal abstract class ReadOnlyStream(Stream inner) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    protected Stream Inner => inner;

    public abstract override int Read(Span<byte> buffer);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int ReadByte()
    {
        byte next = 0;
        return Read(new Span<byte>(ref next)) > 0 ? next : -1;
    }

    /// <summary>Readers have a thread of their own, so there is nothing to gain from leaving it.</summary>
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            inner.Dispose();
        }

        base.Dispose(disposing);
    }
}

/// <summary>A stream whose start has been read, to see what it is, and is given again.</summary>
internal sealed class SniffedStream : ReadOnlyStream
{
    private const int Sniffed = 1 << 18;

    private readonly byte[] start = new byte[Sniffed];
    private readonly int length;

    public SniffedStream(Stream inner)
        : base(inner) => length = inner.ReadAtLeast(start, Sniffed, throwOnEndOfStream: false);

    public ArraySegment<byte> Start => new(start, 0, length);

    public bool IsWhole => length < Sniffed;

    public long Given { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        int count = Given < length ? Math.Min(buffer.Length, length - (int)Given) : Inner.Read(buffer);
        if (Given < length)
        {
            start.AsSpan((int)Given, count).CopyTo(buffer);
        }

        Given += count;
        return count;
    }
}
