using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>The SQLite file of a data folder. Any number of processes may have it open.</summary>
public sealed class LocalDatabase : IDisposable
{
    private const string FileName = "nestor.db";

    /// <summary>How soon a write by another process is seen. Writes by this one are seen at once.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    private readonly Lock gate = new();
    private readonly string path;
    private readonly DatabaseFile file;
    private TaskCompletionSource written = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="adopting">Whether a new database may be made beside blobs that are there already.</param>
    public LocalDatabase(string folder, bool adopting = false)
    {
        path = Path.Combine(folder, FileName);
        Names = new StoreNames(path, FileBlobStore.FolderIn(folder));

        // The blobs are looked at first: another process that is starting makes its database before its first blob.
        bool mustExist = !adopting && FileBlobStore.AnyIn(folder);
        if (mustExist && new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            throw Names.Mismatch(File.Exists(path) ? "is empty" : "is missing");
        }

        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StorageException(
                $"The data folder {folder} cannot be used: {error.Message} Set NESTOR_DATA to another.",
                error
            );
        }

        Disk = new DataDisk(folder);
        file = new DatabaseFile(path, Disk);
        long version = Query("PRAGMA user_version", row => row.GetInt64(0))[0];
        if (version > Envelope.FormatVersion)
        {
            file.Dispose();
            throw Envelope.Newer(version);
        }

        if (version == 0 && mustExist)
        {
            file.Dispose();
            throw Names.Mismatch("is empty");
        }

        if (version == 0)
        {
            Write(
                $"""
                PRAGMA auto_vacuum = FULL;
                PRAGMA journal_mode = WAL;
                BEGIN IMMEDIATE;
                CREATE TABLE IF NOT EXISTS records (revision INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, value BLOB);
                CREATE TABLE IF NOT EXISTS answers (
                    sequence INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL, job TEXT NOT NULL, shard INTEGER, answer BLOB NOT NULL);
                CREATE INDEX IF NOT EXISTS answers_by_shard ON answers (owner, job, shard);
                CREATE INDEX IF NOT EXISTS answers_by_job ON answers (owner, job);
                CREATE TABLE IF NOT EXISTS events (sequence INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, time INTEGER NOT NULL, event BLOB NOT NULL);
                CREATE INDEX IF NOT EXISTS events_by_time ON events (time);
                PRAGMA user_version = {Envelope.FormatVersion};
                COMMIT;
                """
            );
        }
    }

    public StoreNames Names { get; }

    public DataDisk Disk { get; }

    public void Dispose()
    {
        lock (gate)
        {
            file.Dispose();
        }
    }

    internal static bool IsIn(string folder) => File.Exists(Path.Combine(folder, FileName));

    /// <summary>Puts the writes so far on the disk: a checkpoint starts by syncing the write-ahead log.</summary>
    internal void Flush() => Query("PRAGMA wal_checkpoint(PASSIVE)", row => row.GetInt64(0));

    /// <summary>Arguments are bound to $1, $2 and so on.</summary>
    internal List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] arguments) =>
        Run(sql, read, arguments, writes: false);

    /// <summary>What SQLite finds wrong with the file; empty if nothing.</summary>
    internal List<string> Damage() => [.. Query("PRAGMA quick_check(5)", row => row.GetString(0)).Except(["ok"])];

    /// <summary>Returns what a RETURNING clause gave, if anything.</summary>
    internal long? Write(string sql, params object?[] arguments)
    {
        // SQLite would go on writing to a file that has been deleted, and all of that would be lost.
        if (!File.Exists(path))
        {
            throw new StorageException($"{path} was deleted or moved while Nestor ran. Stop Nestor, and put it back.");
        }

        long? returned = Run(sql, row => row[0] as long?, arguments, writes: true).FirstOrDefault();
        Interlocked.Exchange(ref written, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        return returned;
    }

    /// <summary>
    /// Yields the rows of a growing table in order, with a null on first reaching its end and every few seconds of
    /// silence.
    /// </summary>
    /// <param name="after">Reads a page of the rows past a position.</param>
    internal async IAsyncEnumerable<T?> FollowAsync<T>(
        Func<long, List<(long Position, T Row)>> after,
        [EnumeratorCancellation] CancellationToken cancellation
    )
        where T : class
    {
        long position = 0;
        long nextMark = 0;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Task change = written.Task;
            var page = after(position);
            foreach (var (next, row) in page)
            {
                position = next;
                yield return row;
            }

            if (page.Count == 0 && Environment.TickCount64 >= nextMark)
            {
                nextMark = Environment.TickCount64 + 3000;
                yield return null;
            }
            else if (page.Count == 0)
            {
                await change
                    .WaitAsync(PollInterval, cancellation)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private List<T> Run<T>(string sql, Func<SqliteDataReader, T> read, object?[] arguments, bool writes)
    {
        lock (gate)
        {
            return file.Use(Execute, writes);
        }

        List<T> Execute(SqliteConnection connection)
        {
            using SqliteCommand command = connection.CreateCommand();
            command.CommandText = sql;
            command.Parameters.AddRange(
                arguments.Select((value, i) => new SqliteParameter($"${i + 1}", value ?? DBNull.Value))
            );
            using SqliteDataReader reader = command.ExecuteReader();
            List<T> rows = [];
            do
            {
                while (reader.Read())
                {
                    rows.Add(read(reader));
                }
            } while (reader.NextResult());
            return rows;
        }
    }
}
