using Google.Protobuf;
using NATS.Client.JetStream;
using Nestor.Api.Text;
using Nestor.Hosting.Events;

namespace Nestor.Hosting.Nats;

/// <summary>
/// Each event is a protobuf message on <c>nestor.events.KIND</c>, which downstream services may read for themselves.
/// </summary>
public sealed class NatsEventLog(Broker broker) : IEventLog
{
    public Task AppendAsync(Event happened, CancellationToken cancellation) =>
        broker.PublishAsync(
            $"nestor.events.{happened.KindCase.ShortName()}",
            happened.ToByteArray(),
            cancellation,
            new NatsJSPubOpts { MsgId = happened.Id }
        );

    public IAsyncEnumerable<Event?> FollowAsync(long after, CancellationToken cancellation) =>
        broker
            .FollowAsync(Streams.Events, "nestor.events.>", after, cancellation)
            .Select(message =>
                message is null ? null : new Event(Event.Parser.ParseFrom(message.Data)) { Sequence = message.Sequence }
            );
}
