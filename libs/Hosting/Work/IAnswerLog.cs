using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Work;

/// <summary>
/// The stored answers of shards, of up to 700 KB each. They are what a resumed run need not compute again.
/// </summary>
public interface IAnswerLog
{
    /// <summary>A shard that is delivered twice may be answered twice, so readers keep the first.</summary>
    Task AppendAsync(Shard shard, ShardAnswer answer, CancellationToken cancellation);

    /// <summary>Whether the shard has an answer other than a failure.</summary>
    Task<bool> HasAnswerAsync(Shard shard, CancellationToken cancellation);

    /// <summary>
    /// A job's answers so far, then a null, then new ones until cancelled, with a null every few seconds of silence.
    /// </summary>
    IAsyncEnumerable<ShardAnswer?> FollowAsync(string owner, string job, CancellationToken cancellation);

    Task<IReadOnlyList<string>> OwnersAsync(CancellationToken cancellation);

    Task ClearAsync(string owner, CancellationToken cancellation);
}

public static class AnswerLogs
{
    /// <summary>
    /// Writes how a run ended. In a full store, the run gives up its answers so that there is room to say so.
    /// </summary>
    public static async Task MakingRoomAsync(this IAnswerLog answers, string owner, Func<Task> write)
    {
        try
        {
            await write();
        }
        catch (StorageException)
        {
            await answers.ClearAsync(owner, CancellationToken.None);
            await write();
        }
    }
}
