using Microsoft.Data.Sqlite;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>
/// A write replaces the key's row, which gives it the next revision. A deleted key keeps a row with no value, for
/// watchers.
/// </summary>
public sealed class SqliteRecordStore(LocalDatabase database) : IRecordStore
{
    public Task<Entry?> GetAsync(string key, CancellationToken cancellation) =>
        Task.FromResult(
            database
                .Query("SELECT key, value, revision FROM records WHERE key = $1 AND value IS NOT NULL", Read, key)
                .FirstOrDefault()
        );

    public Task<long?> CompareAndSwapAsync(string key, long revision, byte[]? value, CancellationToken cancellation) =>
        Task.FromResult(
            database.Write(
                """
                INSERT OR REPLACE INTO records (key, value)
                SELECT $1, $2 WHERE $3 = coalesce((SELECT revision FROM records WHERE key = $1 AND value IS NOT NULL), 0)
                RETURNING revision
                """,
                key,
                value,
                revision
            )
        );

    public IAsyncEnumerable<Entry> ListAsync(string prefix, CancellationToken cancellation) =>
        WatchAsync(prefix, cancellation)
            .TakeWhile(entry => entry is not null)
            .Where(entry => entry!.Value is not null)!;

    public IAsyncEnumerable<Entry> SnapshotAsync(CancellationToken cancellation) =>
        WatchAsync("", cancellation).TakeWhile(entry => entry is not null)!;

    public IAsyncEnumerable<Entry?> WatchAsync(string prefix, CancellationToken cancellation) =>
        database.FollowAsync(
            after =>
                database.Query(
                    "SELECT key, value, revision FROM records WHERE revision > $1 AND substr(key, 1, "
                        + "length($2)) = $2 ORDER BY revision LIMIT 256",
                    row => (row.GetInt64(2), Read(row)),
                    after,
                    prefix
                ),
            cancellation
        );

    private static Entry Read(SqliteDataReader row) => new(row.GetString(0), row[1] as byte[], row.GetInt64(2));
}
