using Microsoft.Data.Sqlite;
using Nestor.Hosting.Events;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Libs.Tests;

public sealed class LocalStorageTests : StorageContract, IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly LocalDatabase database;

    public LocalStorageTests() => database = new LocalDatabase(sandbox.Data);

    protected override IRecordStore Records => new SqliteRecordStore(database);

    protected override IBlobStore Blobs => new FileBlobStore(sandbox.Data);

    protected override IOwnerMark Mark => new FileOwnerMark(database);

    protected override IEventLog Events => new SqliteEventLog(database);

    [Fact]
    public async Task A_corrupt_blob_is_noticed()
    {
        string hash = await Blobs.PutAsync(new byte[100], default);
        await File.WriteAllBytesAsync(Path.Combine(sandbox.Data, "blobs", hash), new byte[99]);
        Assert.Contains(
            "corrupt",
            (await Assert.ThrowsAsync<BrokenBlobException>(() => Blobs.ReadAllAsync(hash, default))).Message
        );
    }

    [Fact]
    public void A_folder_from_a_newer_version_is_refused()
    {
        using (
            var connection = new SqliteConnection(
                $"Data Source={Path.Combine(sandbox.Data, "nestor.db")};Pooling=false"
            )
        )
        {
            connection.Open();
            using var command = new SqliteCommand("PRAGMA user_version = 99", connection);
            command.ExecuteNonQuery();
        }

        Assert.Contains("newer Nestor", Assert.Throws<StorageException>(() => new LocalDatabase(sandbox.Data)).Message);
    }

    public void Dispose()
    {
        database.Dispose();
        sandbox.Dispose();
    }
}

public sealed class LocalWorkTests : WorkContract, IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly LocalDatabase database;

    public LocalWorkTests() => database = new LocalDatabase(sandbox.Data);

    protected override IWorkQueue Queue { get; } = new MemoryWorkQueue(1);

    protected override IAnswerLog Answers => new SqliteAnswerLog(database);

    public void Dispose()
    {
        database.Dispose();
        sandbox.Dispose();
    }
}
