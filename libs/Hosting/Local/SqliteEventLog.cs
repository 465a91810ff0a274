using Google.Protobuf;
using Nestor.Hosting.Events;

namespace Nestor.Hosting.Local;

public sealed class SqliteEventLog(LocalDatabase database) : IEventLog
{
    public Task AppendAsync(Event happened, CancellationToken cancellation) =>
        Task.FromResult(
            database.Write(
                "DELETE FROM events WHERE time < unixepoch() - $1; INSERT OR IGNORE INTO events (id, time, "
                    + "event) VALUES ($2, unixepoch(), $3)",
                IEventLog.Kept.TotalSeconds,
                happened.Id,
                happened.ToByteArray()
            )
        );

    public IAsyncEnumerable<Event?> FollowAsync(long after, CancellationToken cancellation) =>
        database.FollowAsync(
            position =>
                database.Query(
                    "SELECT sequence, event FROM events WHERE sequence > $1 ORDER BY sequence LIMIT 256",
                    row =>
                        (
                            row.GetInt64(0),
                            new Event(Event.Parser.ParseFrom((byte[])row[1])) { Sequence = row.GetInt64(0) }
                        ),
                    Math.Max(position, after)
                ),
            cancellation
        );
}
