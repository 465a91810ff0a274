using Microsoft.Data.Sqlite;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>The connection to a SQLite file. It reads on where the disk is full or read-only, and says so to a write.</summary>
internal sealed class DatabaseFile : IDisposable
{
    // SQLite's codes.
    private const int ReadOnly = 8;
    private const int InputOutput = 10;
    private const int Corrupt = 11;
    private const int Full = 13;
    private const int CannotOpen = 14;
    private const int NotADatabase = 26;

    private readonly string path;
    private readonly DataDisk disk;
    private SqliteConnection connection;

    /// <summary>Whether it reads the file as one that cannot change, since the log's files could not be made.</summary>
    private bool isSnapshot;

    public DatabaseFile(string path, DataDisk disk)
    {
        this.path = path;
        this.disk = disk;
        connection = Connect();
    }

    public void Dispose() => connection.Dispose();

    /// <summary>The statement is tried again if room can be made, so it must be safe to repeat after a failure.</summary>
    public T Use<T>(Func<SqliteConnection, T> statement, bool writes)
    {
        if (isSnapshot && writes)
        {
            SqliteConnection snapshot = connection;
            connection = Connect();
            snapshot.Dispose();
        }

        try
        {
            return MakingRoom(() => statement(connection));
        }
        catch (SqliteException error)
        {
            throw Explain(error);
        }
    }

    private static bool IsUnwritable(SqliteException error) =>
        error.SqliteErrorCode is ReadOnly or InputOutput or Full or CannotOpen;

    private static SqliteConnection Open(string source, SqliteOpenMode mode)
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = source,
            Mode = mode,
            Pooling = false,
            DefaultTimeout = 60,
        };
        var opened = new SqliteConnection(settings.ToString());
        try
        {
            opened.Open();

            // With a write-ahead log, NORMAL survives a crash of the process, and loses only the last writes if the
            // power fails. The first statement is also what opens the log.
            using SqliteCommand first = opened.CreateCommand();
            first.CommandText = "PRAGMA synchronous = NORMAL; SELECT count(*) FROM sqlite_schema";
            first.ExecuteScalar();
            return opened;
        }
        catch (SqliteException)
        {
            opened.Dispose();
            throw;
        }
    }

    private SqliteConnection Connect()
    {
        try
        {
            SqliteConnection writable = MakingRoom(() => Open(path, SqliteOpenMode.ReadWriteCreate));
            isSnapshot = false;
            return writable;
        }
        catch (SqliteException error) when (IsUnwritable(error) && IsWhole() && (disk.IsFull || disk.IsReadOnly))
        {
            isSnapshot = true;
            string escaped = string.Join('/', path.Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString));
            return Open($"file:{escaped}?immutable=1", SqliteOpenMode.ReadOnly);
        }
        catch (SqliteException error)
        {
            throw Explain(error);
        }
    }

    /// <summary>Whether the file has every write, with none waiting in the log.</summary>
    private bool IsWhole() =>
        new FileInfo(path) is { Exists: true, Length: > 0 }
        && new FileInfo($"{path}-wal") is not { Exists: true, Length: > 0 };

    private T MakingRoom<T>(Func<T> attempt)
    {
        try
        {
            return attempt();
        }
        catch (SqliteException error) when (IsUnwritable(error) && disk.IsFull && disk.GiveUpSpare())
        {
            return attempt();
        }
    }

    private StorageException Explain(SqliteException error)
    {
        if (IsUnwritable(error) && disk.IsReadOnly)
        {
            return disk.ReadOnly(error);
        }

        if (error.SqliteErrorCode == Full || (IsUnwritable(error) && disk.IsFull))
        {
            return disk.Full(error);
        }

        string advice = error.SqliteErrorCode switch
        {
            Corrupt or NotADatabase => " Move it aside and run 'nestor data adopt', which deletes nothing. "
                + StoreNames.ThenRestore,
            ReadOnly or CannotOpen => " Check who may write it, or set NESTOR_DATA to another folder.",
            _ => "",
        };
        return new StorageException($"{path}: {error.Message}{advice}", error);
    }
}
