using System.IO.Compression;
using System.Text.Json.Nodes;
using Nestor.Hosting.Backups;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;

namespace Nestor.Product.Tests;

public class BackupTests : SandboxTest
{
    private static readonly string[] Small = [.. TwoYears, "scenarios: {count: 300}"];

    [Fact]
    public async Task A_live_folder_moves_to_a_broker_and_from_there_to_another_folder()
    {
        Server local = await UseOwnServerAsync();
        await Sandbox.SucceedAsync(
            "scenarios",
            "import",
            Repository.At("tests/Product.Tests/Cases/scenarios.csv"),
            "--name",
            "own"
        );
        JsonNode trained = await ResultAsync([.. Small, "procedure: single_stage"]);
        string id = (string)trained["id"];
        string losses = await StoredLossesAsync(id);
        string going = (await local.SubmitAsync(Sandbox.Spec(Endless))).Id;
        Sandbox.Server = null;

        Assert.Contains("2 runs, 1 model, 1 scenario set", (await Sandbox.SucceedAsync("backup", "first")).Output);
        Assert.Contains("is there already", (await Sandbox.RunAsync("backup", "first")).Error);
        local.Process.Dispose();
        NatsServer nats = (await NatsServer.StartAsync(Sandbox))[0];
        await Sandbox.SucceedAsync("restore", "first", "--nats", nats.Url);
        using Server onBroker = await Server.UpAsync(Sandbox, "--nats", nats.Url);
        await onBroker.UntilAsync(going, run => run.State == RunState.Running);
        await Sandbox.SucceedAsync("backup", "second", "--nats", nats.Url);
        onBroker.Process.Dispose();

        Sandbox.Environment["NESTOR_DATA"] = Sandbox.At("elsewhere");
        await Sandbox.SucceedAsync("restore", "second");
        Assert.Contains("Restored nothing", (await Sandbox.SucceedAsync("restore", "second")).Output);
        Assert.Equal(losses, await StoredLossesAsync(id));
        string stored = $"procedure: {{single_stage: {{metamodel: {{model: '{trained["model"]}'}}}}}}";
        Assert.Equal(losses, await Sandbox.LossesAsync(Sandbox.Spec([.. Small, stored])));
        Assert.Equal("succeeded", (string)(await ResultAsync([.. TwoYears, "scenarios: {set: own}"]))["state"]);
    }

    [Fact]
    public async Task A_corrupt_blob_names_its_run_and_a_sound_backup_mends_it_but_a_damaged_one_changes_nothing()
    {
        string id = (string)
            (await Sandbox.SucceedAsync("run", Sandbox.Spec(Small), "--json", "--losses", "before.csv")).Json["id"];
        await Sandbox.SucceedAsync("backup", "sound");
        foreach (
            FileInfo losses in new DirectoryInfo(Sandbox.At("data/blobs"))
                .GetFiles()
                .Where(file => file.Length == 300 * 8)
        )
        {
            File.WriteAllBytes(losses.FullName, new byte[losses.Length]);
        }

        Assert.Matches(
            $"of run {id}, is corrupt.*nestor restore",
            (await Sandbox.RunAsync("runs", "show", id, "--losses", "x.csv")).Error
        );
        Assert.Contains($"lacks a blob of run {id}", (await Sandbox.RunAsync("backup", "partial")).Error);
        Assert.Contains($"corrupt in run {id}", (await Sandbox.RunAsync("doctor", "--verify", "--json")).Output);

        byte[] damaged = File.ReadAllBytes(Sandbox.At("sound"));
        damaged[200] ^= 1;
        File.WriteAllBytes(Sandbox.At("damaged"), damaged);
        Child refused = await Sandbox.RunAsync("restore", "damaged");
        Assert.Equal((2, true), (refused.ExitCode, refused.Error.Contains("Nothing was changed")));

        Child incomplete = await Sandbox.RunAsync("restore", "partial");
        Assert.Equal((1, true), (incomplete.ExitCode, incomplete.Error.Contains($"without a blob of run {id}")));
        Assert.Equal(2, (await Sandbox.RunAsync("backup", "")).ExitCode);

        Assert.Matches(
            @"^Put back \d missing or corrupt blob",
            (await Sandbox.SucceedAsync("restore", "sound")).Output
        );
        Assert.Equal(File.ReadAllText(Sandbox.At("before.csv")), await StoredLossesAsync(id));
    }

    [Fact]
    public async Task The_advice_on_a_damaged_database_leads_to_a_restored_store()
    {
        string id = (string)(await ResultAsync(Small))["id"];
        string losses = await StoredLossesAsync(id);
        await Sandbox.SucceedAsync("backup", "sound");
        File.WriteAllText(Sandbox.At("data/nestor.db"), new string('x', 8192));

        Assert.Matches("Move it aside.*data adopt.*nestor restore", (await Sandbox.RunAsync("restore", "sound")).Error);
        File.Move(Sandbox.At("data/nestor.db"), Sandbox.At("damaged.db"));
        await Sandbox.SucceedAsync("data", "adopt");
        await Sandbox.SucceedAsync("restore", "sound");

        Assert.Equal(losses, await StoredLossesAsync(id));
    }

    [Fact]
    public async Task A_record_that_is_replaced_during_the_copy_is_taken_whole_as_it_is_afterwards()
    {
        const string Key = RecordKeys.Mappings + "a";
        using var database = new LocalDatabase(Sandbox.Data);
        var records = new SqliteRecordStore(database);
        var blobs = new FileBlobStore(Sandbox.Data);
        string first = await blobs.PutAsync("first"u8.ToArray(), default);
        string second = await blobs.PutAsync("second"u8.ToArray(), default);
        long? revision = await records.CompareAndSwapAsync(Key, 0, Envelope.Pack(new BookMapping(), [first]), default);
        async Task ReplaceAsync()
        {
            await records.CompareAndSwapAsync(Key, revision.Value, Envelope.Pack(new BookMapping(), [second]), default);
            await blobs.DeleteAsync(first, DateTimeOffset.MaxValue, default);
        }

        using var file = new MemoryStream();
        BackupReport report;
        using (var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        {
            report = await new BackupWriter(records, new Interrupted(blobs, ReplaceAsync), archive).WriteAsync(default);
        }

        using var written = new ZipArchive(file);
        Assert.Empty(report.Incomplete);
        Assert.Equal([second], Assert.Single(new BackupReader(written).Index.Records).Blobs);
    }

    /// <summary>A real store, in which something happens just before each blob is opened.</summary>
    private sealed class Interrupted(IBlobStore blobs, Func<Task> meanwhile) : IBlobStore
    {
        public async Task<Stream> OpenAsync(string hash, CancellationToken cancellation)
        {
            await meanwhile();
            return await blobs.OpenAsync(hash, cancellation);
        }

        public Task<BlobInfo> PutAsync(Func<Stream, Task> write, CancellationToken cancellation) =>
            blobs.PutAsync(write, cancellation);

        public IAsyncEnumerable<BlobInfo> ListAsync(CancellationToken cancellation) => blobs.ListAsync(cancellation);

        public Task DeleteAsync(string hash, DateTimeOffset unlessStoredAfter, CancellationToken cancellation) =>
            blobs.DeleteAsync(hash, unlessStoredAfter, cancellation);
    }
}
