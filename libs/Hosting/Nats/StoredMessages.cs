using System.Text.Json;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Nestor.Hosting.Nats;

/// <summary>
/// Reads and removes a stream's messages by subject, through its leader: a direct get may be answered by a replica that
/// lags.
/// </summary>
public static class StoredMessages
{
    public static Task<StoredMessage?> LastAsync(
        this Broker broker,
        string stream,
        string subject,
        CancellationToken cancellation
    ) => broker.AskAsync($"GET.{stream}", new { last_by_subj = subject }, cancellation);

    /// <param name="filter">A subject, which may have wildcards.</param>
    public static Task<StoredMessage?> FirstAsync(
        this Broker broker,
        string stream,
        string filter,
        CancellationToken cancellation
    ) => broker.AskAsync($"GET.{stream}", new { seq = 1, next_by_subj = filter }, cancellation);

    /// <param name="before">Spares the messages from this sequence on; 0 spares none.</param>
    public static async Task PurgeAsync(
        this Broker broker,
        string stream,
        string filter,
        CancellationToken cancellation,
        ulong before = 0
    )
    {
        // One by one: NATS 2.9.10 goes on counting what a filtered purge removed against its storage limit, until it
        // restarts.
        for (
            ulong seq = 1;
            await broker.AskAsync($"GET.{stream}", new { seq, next_by_subj = filter }, cancellation) is { } next
                && (before == 0 || next.Seq < before);
            seq = next.Seq + 1
        )
        {
            await broker.AskAsync($"DELETE.{stream}", new { seq = next.Seq, no_erase = true }, cancellation);
        }
    }

    /// <summary>
    /// The client's own calls throw when there is no such message, and that is the answer for nearly every shard.
    /// </summary>
    private static Task<StoredMessage?> AskAsync(
        this Broker broker,
        string operation,
        object request,
        CancellationToken cancellation
    ) =>
        broker.RetryAsync<StoredMessage?>(
            async token =>
            {
                NatsMsg<byte[]> message = await broker.Connection.RequestAsync<byte[], byte[]>(
                    $"{broker.JetStream.Opts.Prefix}.STREAM.MSG.{operation}",
                    JsonSerializer.SerializeToUtf8Bytes(request),
                    cancellationToken: token
                );
                if (message.Data is not { } json)
                {
                    throw new NatsNoRespondersException();
                }

                Reply reply = JsonSerializer.Deserialize<Reply>(json, JsonSerializerOptions.Web)!;
                if (
                    reply.Error
                    is not (
                        null
                        or { ErrCode: ErrorCodes.NoMessage or ErrorCodes.AlreadyDeleted or ErrorCodes.DeleteFailed }
                    )
                )
                {
                    throw new NatsJSApiException(reply.Error);
                }

                return reply.Message;
            },
            cancellation
        );

    private sealed record Reply(StoredMessage? Message, ApiError? Error);
}
