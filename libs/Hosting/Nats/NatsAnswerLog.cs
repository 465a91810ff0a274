using Google.Protobuf;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Nestor.Hosting.Work;

namespace Nestor.Hosting.Nats;

/// <summary>A subject for each shard's answer, and another for its failure under each lease.</summary>
public sealed class NatsAnswerLog(Broker broker) : IAnswerLog
{
    private const string Prefix = "nestor.answers";

    public Task AppendAsync(Shard shard, ShardAnswer answer, CancellationToken cancellation) =>
        broker.PublishAsync(
            $"{Prefix}.{shard.Owner}.{shard.Job}.{(answer.HasFailure ? $"failed-{shard.Fence}-" : "")}{shard.Index}",
            answer.ToByteArray(),
            cancellation
        );

    public async Task<bool> HasAnswerAsync(Shard shard, CancellationToken cancellation) =>
        await broker.LastAsync(Streams.Answers, $"{Prefix}.{shard.Owner}.{shard.Job}.{shard.Index}", cancellation)
            is not null;

    public IAsyncEnumerable<ShardAnswer?> FollowAsync(string owner, string job, CancellationToken cancellation) =>
        broker
            .FollowAsync(Streams.Answers, $"{Prefix}.{owner}.{job}.*", 0, cancellation)
            .Select(message => message is null ? null : ShardAnswer.Parser.ParseFrom(message.Data));

    /// <summary>
    /// The broker lists at most 100,000 subjects at once, so with more some owners wait for a later call.
    /// </summary>
    public async Task<IReadOnlyList<string>> OwnersAsync(CancellationToken cancellation)
    {
        INatsJSStream stream = await broker.RetryAsync(
            token =>
                broker.JetStream.GetStreamAsync(
                    Streams.Answers,
                    new StreamInfoRequest { SubjectsFilter = $"{Prefix}.>" },
                    token
                ),
            cancellation
        );
        return [.. (stream.Info.State.Subjects?.Keys ?? []).Select(subject => subject.Split('.')[2]).Distinct()];
    }

    public Task ClearAsync(string owner, CancellationToken cancellation) =>
        broker.PurgeAsync(Streams.Answers, $"{Prefix}.{owner}.>", cancellation);
}
