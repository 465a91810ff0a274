using System.Runtime.CompilerServices;
using NATS.Client.JetStream;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>
/// A subject for each key, which keeps its last message. The revision is that message's sequence, and an empty message
/// is a deletion.
/// </summary>
public sealed class NatsRecordStore(Broker broker) : IRecordStore
{
    private const string Prefix = "nestor.records.";

    public async Task<Entry?> GetAsync(string key, CancellationToken cancellation) =>
        await broker.LastAsync(Streams.Records, Prefix + key, cancellation) is { Data.IsEmpty: false } last
            ? new Entry(key, last.Data.ToArray(), (long)last.Seq)
            : null;

    public async Task<long?> CompareAndSwapAsync(
        string key,
        long revision,
        byte[]? value,
        CancellationToken cancellation
    )
    {
        ulong expected = (ulong)revision;
        if (revision == 0 && await broker.LastAsync(Streams.Records, Prefix + key, cancellation) is { } last)
        {
            if (!last.Data.IsEmpty)
            {
                return null;
            }

            expected = last.Seq;
        }

        // The id lets the broker recognise a write that is sent again because its acknowledgement was lost.
        return await broker.PublishAsync(
            Prefix + key,
            value ?? [],
            cancellation,
            new NatsJSPubOpts { ExpectedLastSubjectSequence = expected, MsgId = Guid.NewGuid().ToString("N") }
        );
    }

    public IAsyncEnumerable<Entry> ListAsync(string prefix, CancellationToken cancellation)
    {
        IAsyncEnumerable<Entry> writes =
            prefix.Length == 0
                ? SnapshotAsync(cancellation)
                : broker.ReadAsync(Streams.Records, $"{Prefix}{prefix}>", cancellation).Select(ToEntry);
        return writes.Where(entry => entry.Value is not null);
    }

    public async IAsyncEnumerable<Entry> SnapshotAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        // A consumer may land on a replica that is still catching up. The list of everything decides which blobs are
        // freed, so it must reach the leader's last write.
        INatsJSStream stream = await broker.RetryAsync(
            token => broker.JetStream.GetStreamAsync(Streams.Records, cancellationToken: token),
            cancellation
        );
        long seen = 0;
        await foreach (StreamMessage message in broker.ReadAsync(Streams.Records, $"{Prefix}>", cancellation))
        {
            seen = message.Sequence;
            yield return ToEntry(message);
        }

        if (seen < (long)stream.Info.State.LastSeq)
        {
            throw new StoreUnavailableException("A NATS server is still catching up. Try again shortly.");
        }
    }

    public IAsyncEnumerable<Entry?> WatchAsync(string prefix, CancellationToken cancellation) =>
        broker
            .FollowAsync(Streams.Records, $"{Prefix}{prefix}>", 0, cancellation)
            .Select(message => message is null ? null : ToEntry(message));

    private static Entry ToEntry(StreamMessage message) =>
        new(message.Subject[Prefix.Length..], message.Data.Length > 0 ? message.Data : null, message.Sequence);
}
