using NATS.Client.JetStream;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>A subject for each key, which keeps its last message. The revision is that message's sequence, and an empty message is a deletion.</summary>
public sealed class NatsRecordStore(Broker broker) : IRecordStore
{
    private const string Prefix = "nestor.records.";

    public async Task<Entry?> GetAsync(string key, CancellationToken cancellation) =>
        await broker.LastAsync(Streams.Records, Prefix + key, cancellation) is { Data.IsEmpty: false } last ? new Entry(key, last.Data.ToArray(), (long)last.Seq) : null;

    public async Task<long?> CompareAndSwapAsync(string key, long revision, byte[]? value, CancellationToken cancellation)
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
        return await broker.PublishAsync(Prefix + key, value ?? [], cancellation, new NatsJSPubOpts { ExpectedLastSubjectSequence = expected, MsgId = Guid.NewGuid().ToString("N") });
    }

    public IAsyncEnumerable<Entry> ListAsync(string prefix, CancellationToken cancellation) =>
        broker.ReadAsync(Streams.Records, $"{Prefix}{prefix}>", cancellation).Where(message => message.Data.Length > 0).Select(ToEntry);

    public IAsyncEnumerable<Entry?> WatchAsync(string prefix, CancellationToken cancellation) =>
        broker.FollowAsync(Streams.Records, $"{Prefix}{prefix}>", 0, cancellation).Select(message => message is null ? null : ToEntry(message));

    private static Entry ToEntry(StreamMessage message) => new(message.Subject[Prefix.Length..], message.Data.Length > 0 ? message.Data : null, message.Sequence);
}
