using NATS.Client.JetStream.Models;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>The mark is a subject of the stream of blobs, so that it is in every backup of them.</summary>
public sealed class NatsOwnerMark(Broker broker) : IOwnerMark
{
    private const string Subject = "nestor.blobs.owner";

    public StoreNames Names => Streams.Names;

    public async Task<StoreOwner?> ReadAsync(CancellationToken cancellation)
    {
        StoredMessage? message = await broker.LastAsync(Streams.Blobs, Subject, cancellation);
        return message is null ? null : Envelope.Unpack<StoreOwner>(message.Data.Span);
    }

    public Task WriteAsync(StoreOwner owner, CancellationToken cancellation) =>
        broker.PublishAsync(Subject, Envelope.Pack(owner), cancellation);
}
