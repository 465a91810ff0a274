namespace Nestor.Hosting.Work;

/// <summary>The stored answers of shards, of up to half a megabyte each. They are what a resumed run need not compute again.</summary>
public interface IAnswerLog
{
    /// <summary>A shard that is delivered twice may be answered twice, so readers keep the first.</summary>
    Task AppendAsync(Shard shard, ShardAnswer answer, CancellationToken cancellation);

    /// <summary>Whether the shard has an answer other than a failure.</summary>
    Task<bool> HasAnswerAsync(Shard shard, CancellationToken cancellation);

    /// <summary>A job's answers so far, then one null, then new ones until cancelled.</summary>
    IAsyncEnumerable<ShardAnswer?> FollowAsync(string owner, string job, CancellationToken cancellation);

    Task<IReadOnlyList<string>> OwnersAsync(CancellationToken cancellation);

    Task ClearAsync(string owner, CancellationToken cancellation);
}
