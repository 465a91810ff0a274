using NATS.Client.JetStream.Models;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>
/// A subject for each part of a blob, and one for its size, which is written last. Parts are named by the content, so
/// putting a blob again is safe while others read it. In JetStream's object store it would purge the parts under them.
/// </summary>
public sealed class NatsBlobStore(Broker broker) : IBlobStore
{
    private const int PartBytes = 512 << 10;
    private const long Incomplete = -1;

    /// <summary>Matches one subject of each blob.</summary>
    internal static string AnyBlob => Subject("*", "size");

    public async Task<BlobInfo> PutAsync(Func<Stream, Task> write, CancellationToken cancellation)
    {
        // The name is known only at the end, so the content waits in a temporary file.
        var file = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            4096,
            FileOptions.DeleteOnClose
        );
        await using var content = new HashingStream(file);
        await write(content);
        string hash = content.Hash;
        long size = content.Length;

        // The mark of an incomplete blob lets a sweep find the parts of a put that died.
        long? marked = await broker.PublishAsync(
            Subject(hash, "size"),
            BitConverter.GetBytes(Incomplete),
            cancellation,
            new() { ExpectedLastSubjectSequence = 0 }
        );
        try
        {
            file.Position = 0;
            for (long part = 0; part * PartBytes < size; part++)
            {
                byte[] bytes = new byte[Math.Min(PartBytes, size - (part * PartBytes))];
                await file.ReadExactlyAsync(bytes, cancellation);
                await broker.PublishAsync(Subject(hash, $"{part}"), bytes, cancellation);
            }

            await broker.PublishAsync(Subject(hash, "size"), BitConverter.GetBytes(size), cancellation);
            return new BlobInfo(hash, size, DateTimeOffset.UtcNow);
        }
        catch (StorageException) when (marked is not null)
        {
            // The store is full, and everybody else needs the room back.
            if ((long?)(await SizeAsync(hash, CancellationToken.None))?.Seq == marked)
            {
                await broker.PurgeAsync(Streams.Blobs, Subject(hash, "*"), CancellationToken.None);
            }

            throw;
        }
    }

    public async Task<Stream> OpenAsync(string hash, CancellationToken cancellation)
    {
        long size = await SizeAsync(hash, cancellation) is { } message
            ? BitConverter.ToInt64(message.Data.Span)
            : Incomplete;
        if (size == Incomplete)
        {
            throw new BlobMissingException(hash);
        }

        return new HashingStream(new Parts(broker, hash, size), hash, size);
    }

    public IAsyncEnumerable<BlobInfo> ListAsync(CancellationToken cancellation) =>
        broker
            .ReadAsync(Streams.Blobs, AnyBlob, cancellation)
            .Select(message => new BlobInfo(
                message.Subject.Split('.')[2],
                BitConverter.ToInt64(message.Data),
                message.Time
            ));

    public async Task DeleteAsync(string hash, DateTimeOffset unlessStoredAfter, CancellationToken cancellation)
    {
        if (await SizeAsync(hash, cancellation) is { } size && size.Time <= unlessStoredAfter)
        {
            // A put in flight has later sequences, and keeps them. An abandoned one has too, and must go whole.
            bool abandoned = BitConverter.ToInt64(size.Data.Span) == Incomplete;
            await broker.PurgeAsync(Streams.Blobs, Subject(hash, "*"), cancellation, abandoned ? 0 : size.Seq + 1);
        }
    }

    private static string Subject(string hash, string part) => $"nestor.blobs.{hash}.{part}";

    private async Task<StoredMessage?> SizeAsync(string hash, CancellationToken cancellation) =>
        Blobs.IsHash(hash) ? await broker.LastAsync(Streams.Blobs, Subject(hash, "size"), cancellation) : null;

    private sealed class Parts(Broker broker, string hash, long size) : Stream
    {
        private ReadOnlyMemory<byte> unread;
        private long next;

        public override bool CanRead => true;

        public override bool CanWrite => false;

        public override bool CanSeek => false;

        public override long Length => size;

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override async ValueTask<int> ReadAsync(
            Memory<byte> buffer,
            CancellationToken cancellationToken = default
        )
        {
            if (unread.IsEmpty && next * PartBytes < size)
            {
                unread = (await broker.LastAsync(Streams.Blobs, Subject(hash, $"{next++}"), cancellationToken))?.Data
                    ?? throw new BrokenBlobException(hash, "is corrupt: a part of it is gone");
            }

            int count = Math.Min(buffer.Length, unread.Length);
            unread[..count].CopyTo(buffer);
            unread = unread[count..];
            return count;
        }

        public override int Read(byte[] buffer, int offset, int count) =>
            ReadAsync(buffer.AsMemory(offset, count)).AsTask().GetAwaiter().GetResult();

        public override void Flush() { }

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }
}
