using System.Security.Cryptography;

namespace Nestor.Hosting.Storage;

/// <summary>
/// Hashes a blob on its way in or out. Read with an expected hash, it throws at the end if the content differs.
/// </summary>
internal sealed class HashingStream(Stream inner, string? expected = null, long length = 0) : Stream
{
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private long passed;

    public string Hash => Convert.ToHexStringLower(hash.GetCurrentHash());

    public override bool CanRead => expected is not null;

    public override bool CanWrite => expected is null;

    public override bool CanSeek => false;

    public override long Length => CanRead ? length : passed;

    public override long Position
    {
        get => passed;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer) => buffer.IsEmpty ? 0 : Received(buffer[..inner.Read(buffer)]);

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        int count = buffer.IsEmpty ? 0 : await inner.ReadAsync(buffer, cancellationToken);
        return buffer.IsEmpty ? 0 : Received(buffer.Span[..count]);
    }

    public override void Write(byte[] buffer, int offset, int count) => inner.Write(Pass(buffer.AsSpan(offset, count)));

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Pass(buffer.Span);
        return inner.WriteAsync(buffer, cancellationToken);
    }

    public override void Flush() => inner.Flush();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            inner.Dispose();
            hash.Dispose();
        }

        base.Dispose(disposing);
    }

    private ReadOnlySpan<byte> Pass(ReadOnlySpan<byte> data)
    {
        hash.AppendData(data);
        passed += data.Length;
        return data;
    }

    /// <summary>Checks at the last byte, so that a reader who knows the length and stops there is warned too.</summary>
    private int Received(ReadOnlySpan<byte> data) =>
        (Pass(data).IsEmpty || passed >= length) && Hash != expected
            ? throw new BrokenBlobException(expected!, "is corrupt: its content no longer has that hash")
            : data.Length;
}
