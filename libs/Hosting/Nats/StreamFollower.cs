using System.Runtime.CompilerServices;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Nestor.Hosting.Nats;

internal sealed record StreamMessage(string Subject, byte[] Data, long Sequence, DateTimeOffset Time);

/// <summary>
/// Reads part of a stream in order, with no gap, through a plain consumer that it replaces whenever a message or the
/// consumer is lost. The client's ordered consumer would do that, but NATS 2.9 ignores its filter.
/// </summary>
internal static class StreamFollower
{
    /// <summary>A message may be 1 MiB, and NATS drops a connection that has 64 MiB waiting.</summary>
    private static readonly NatsJSFetchOpts Batch = new() { MaxMsgs = 48, Expires = TimeSpan.FromSeconds(2) };

    /// <summary>
    /// The messages past a sequence, then a null, then new ones until cancelled, with a null every few seconds of
    /// silence.
    /// </summary>
    public static async IAsyncEnumerable<StreamMessage?> FollowAsync(
        this Broker broker,
        string stream,
        string filter,
        long after,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        bool caughtUp = false;
        while (true)
        {
            INatsJSConsumer consumer = await broker.RetryAsync(
                token => broker.JetStream.CreateConsumerAsync(stream, Config(filter, after), token),
                cancellation
            );
            try
            {
                for (ulong received = 0; consumer.Info.Delivered.ConsumerSeq == received; )
                {
                    if (consumer.Info.NumPending == 0)
                    {
                        caughtUp = true;
                        yield return null;
                    }

                    for (ulong before = ulong.MaxValue; before != received; )
                    {
                        before = received;
                        await foreach (
                            INatsJSMsg<byte[]> message in FetchAsync(consumer, cancellation)
                                .TakeWhile(message => message.Metadata?.Sequence.Consumer == received + 1)
                        )
                        {
                            NatsJSMsgMetadata place = message.Metadata!.Value;
                            received += 1;
                            after = (long)place.Sequence.Stream;
                            yield return new StreamMessage(message.Subject, message.Data ?? [], after, place.Timestamp);
                            if (!caughtUp && place.NumPending == 0)
                            {
                                caughtUp = true;
                                yield return null;
                            }
                        }
                    }

                    // Silence may be a lost message or a lost consumer, and only the broker's count tells.
                    if (!await TryAsync(consumer.RefreshAsync, cancellation))
                    {
                        break;
                    }
                }
            }
            finally
            {
                _ = TryAsync(
                    async token => await broker.JetStream.DeleteConsumerAsync(stream, consumer.Info.Name, token),
                    CancellationToken.None
                );
            }
        }
    }

    /// <summary>The messages that are there now.</summary>
    public static IAsyncEnumerable<StreamMessage> ReadAsync(
        this Broker broker,
        string stream,
        string filter,
        CancellationToken cancellation
    ) => broker.FollowAsync(stream, filter, 0, cancellation).TakeWhile(message => message is not null)!;

    /// <summary>For a call whose failure the caller can do without knowing the cause of.</summary>
    public static async Task<bool> TryAsync(Func<CancellationToken, ValueTask> call, CancellationToken cancellation)
    {
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        attempt.CancelAfter(TimeSpan.FromSeconds(3));
        try
        {
            await call(attempt.Token);
            return true;
        }
        catch (Exception error) when (error is NatsException or OperationCanceledException or ObjectDisposedException)
        {
            cancellation.ThrowIfCancellationRequested();
            return false;
        }
    }

    private static ConsumerConfig Config(string filter, long after) =>
        new()
        {
            Name = Guid.NewGuid().ToString("N"),
            FilterSubject = filter,
            DeliverPolicy = ConsumerConfigDeliverPolicy.ByStartSequence,
            OptStartSeq = (ulong)after + 1,
            AckPolicy = ConsumerConfigAckPolicy.None,
            InactiveThreshold = TimeSpan.FromSeconds(30),
            MemStorage = true,
            NumReplicas = 1,
        };

    /// <summary>One batch, which a failure only cuts short.</summary>
    private static async IAsyncEnumerable<INatsJSMsg<byte[]>> FetchAsync(
        INatsJSConsumer consumer,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await using var batch = consumer
            .FetchAsync<byte[]>(Batch, cancellationToken: cancellation)
            .GetAsyncEnumerator(cancellation);
        while (true)
        {
            try
            {
                if (!await batch.MoveNextAsync())
                {
                    break;
                }
            }
            catch (Exception error) when (error is NatsException or OperationCanceledException)
            {
                break;
            }

            yield return batch.Current;
        }

        cancellation.ThrowIfCancellationRequested();
    }
}
