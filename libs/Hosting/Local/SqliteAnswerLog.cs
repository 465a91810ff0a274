using Google.Protobuf;
using Nestor.Hosting.Work;

namespace Nestor.Hosting.Local;

public sealed class SqliteAnswerLog(LocalDatabase database) : IAnswerLog
{
    public Task AppendAsync(Shard shard, ShardAnswer answer, CancellationToken cancellation)
    {
        byte[] content = answer.ToByteArray();
        if (!answer.HasFailure)
        {
            database.Disk.RequireRoom(content.Length);
        }

        database.Write(
            "INSERT INTO answers (owner, job, shard, answer) VALUES ($1, $2, $3, $4)",
            shard.Owner,
            shard.Job,
            answer.HasFailure ? null : shard.Index,
            content
        );
        return Task.CompletedTask;
    }

    public Task<bool> HasAnswerAsync(Shard shard, CancellationToken cancellation) =>
        Task.FromResult(
            database
                .Query(
                    "SELECT 1 FROM answers WHERE owner = $1 AND job = $2 AND shard = $3",
                    _ => true,
                    shard.Owner,
                    shard.Job,
                    shard.Index
                )
                .Count > 0
        );

    public IAsyncEnumerable<ShardAnswer?> FollowAsync(string owner, string job, CancellationToken cancellation) =>
        database.FollowAsync(
            after =>
                database.Query(
                    "SELECT sequence, answer FROM answers WHERE owner = $1 AND job = $2 AND sequence > $3 "
                        + "ORDER BY sequence LIMIT 32",
                    row => (row.GetInt64(0), ShardAnswer.Parser.ParseFrom((byte[])row[1])),
                    owner,
                    job,
                    after
                ),
            cancellation
        );

    public Task<IReadOnlyList<string>> OwnersAsync(CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyList<string>>(
            database.Query("SELECT DISTINCT owner FROM answers", row => row.GetString(0))
        );

    public Task ClearAsync(string owner, CancellationToken cancellation)
    {
        // A deletion logs every page that it moves, so on a full disk it goes a row at a time.
        const string Last =
            "DELETE FROM answers WHERE sequence = (SELECT max(sequence) FROM answers WHERE owner = $1) RETURNING sequence";
        while (database.Disk.IsFull && database.Write(Last, owner) is not null)
        {
            database.Flush();
        }

        database.Write("DELETE FROM answers WHERE owner = $1", owner);
        return Task.CompletedTask;
    }
}
