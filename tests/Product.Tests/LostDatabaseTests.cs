using System.IO.Compression;
using NATS.Client.JetStream.Models;
using Nestor.Hosting.Nats;

namespace Nestor.Product.Tests;

/// <summary>A database that is lost, foreign or old must never cost a blob.</summary>
public class LostDatabaseTests : SandboxTest
{
    private const string Records = "NESTOR_RECORDS";

    private string Database => Path.Combine(Sandbox.Data, "nestor.db");

    private string BlobFolder => Path.Combine(Sandbox.Data, "blobs");

    [Theory]
    [InlineData("is missing")]
    [InlineData("is empty")]
    [InlineData("is an older copy")]
    [InlineData("belongs to another store")]
    [InlineData("is from another copy of this store")]
    public async Task The_wrong_database_stops_every_command_and_the_right_one_brings_all_back(string fault)
    {
        await RunAsync(seed: 1);
        byte[] older = File.ReadAllBytes(Database);
        using var other = new Sandbox();
        ZipFile.CreateFromDirectory(Sandbox.Data, other.At("copy.zip"));
        var (id, losses) = await RunAsync(seed: 2);
        byte[] right = File.ReadAllBytes(Database);
        byte[] wrong = fault switch
        {
            "is missing" => null,
            "is empty" => [],
            "is an older copy" => older,
            "belongs to another store" => await DatabaseAfterUseAsync(other, copied: false),
            _ => await DatabaseAfterUseAsync(other, copied: true),
        };
        File.Delete(Database);
        if (wrong is not null)
        {
            File.WriteAllBytes(Database, wrong);
        }

        string[] blobs = AgeBlobs();

        foreach (
            string[] command in (string[][])
                [
                    ["runs", "list"],
                    ["up", "--port", "0"],
                    ["data", "free"],
                ]
        )
        {
            Child refused = await Sandbox.RunAsync(command);
            Assert.Equal(1, refused.ExitCode);
            Assert.Contains($"{Database} {fault}", refused.Error);
            Assert.Contains("nestor data adopt", refused.Error);
        }

        Assert.Equal(blobs, AgeBlobs());
        Assert.Equal(wrong, File.Exists(Database) ? File.ReadAllBytes(Database) : null);
        File.WriteAllBytes(Database, right);
        Assert.Equal(losses, await StoredLossesAsync(id));
    }

    [Fact]
    public async Task An_adopted_database_spares_the_blobs_that_it_does_not_list_until_they_are_freed()
    {
        var (first, firstLosses) = await RunAsync(seed: 1);
        byte[] older = File.ReadAllBytes(Database);
        string[] firstBlobs = AgeBlobs();
        await RunAsync(seed: 2);
        File.WriteAllBytes(Database, older);

        await Sandbox.SucceedAsync("data", "adopt");
        string[] blobs = AgeBlobs();
        await SweepAsync();

        Assert.Equal(blobs, AgeBlobs());
        await Sandbox.SucceedAsync("data", "free");
        Assert.Equal(firstBlobs, AgeBlobs());
        Assert.Equal(firstLosses, await StoredLossesAsync(first));
    }

    [Fact]
    public async Task A_damaged_database_says_what_to_do_and_a_deleted_one_takes_no_more_runs()
    {
        using Server server = await Server.UpAsync(Sandbox);
        File.Delete(Database);
        Child refused = await Sandbox.RunAsync("run", Sandbox.Spec(TwoYears), "--server", server.Url);
        Assert.Contains("was deleted or moved", refused.Error);

        using var other = new Sandbox();
        Directory.CreateDirectory(other.Data);
        other.Write("data/nestor.db", new string('x', 5000));
        Assert.Contains("Move it aside and run 'nestor data adopt'", (await other.RunAsync("runs", "list")).Error);
    }

    [Fact]
    public async Task A_database_without_its_blobs_stops_the_command_until_it_is_adopted()
    {
        var (id, _) = await RunAsync(seed: 1);
        Directory.Delete(BlobFolder, recursive: true);

        Assert.Contains($"{BlobFolder} is missing", (await Sandbox.RunAsync("runs", "list")).Error);
        await Sandbox.SucceedAsync("data", "adopt");
        Assert.Contains(id, (await Sandbox.SucceedAsync("runs", "list")).Output);
    }

    [Fact]
    public async Task A_folder_of_the_first_release_is_guarded_and_keeps_blobs_that_a_later_copy_may_list()
    {
        ZipFile.ExtractToDirectory(Repository.At("tests/Product.Tests/Released/0.1.0.zip"), Sandbox.Folder);
        string unlisted = Path.Combine(BlobFolder, new string('a', 64));
        File.WriteAllText(unlisted, "the losses of a run that this database has never seen");
        File.Move(Database, Sandbox.At("aside.db"));
        Assert.Contains("nestor.db is missing", (await Sandbox.RunAsync("runs", "list")).Error);

        File.Move(Sandbox.At("aside.db"), Database);
        AgeBlobs();
        await SweepAsync();

        Assert.True(File.Exists(unlisted));
    }

    [Theory]
    [InlineData("is missing")]
    [InlineData("is empty")]
    [InlineData("is an older copy")]
    public async Task The_wrong_stream_of_records_stops_a_service_and_the_right_one_brings_all_back(string fault)
    {
        NatsServer nats = (await NatsServer.StartAsync(Sandbox))[0];
        await RunOnAsync(nats, seed: 1);
        string stream = Directory.GetDirectories(Sandbox.Folder, Records, SearchOption.AllDirectories).Single();
        await WhileStoppedAsync(nats, () => ZipFile.CreateFromDirectory(stream, Sandbox.At("older.zip")));
        var (id, losses) = await RunOnAsync(nats, seed: 2);
        await WhileStoppedAsync(nats, () => ZipFile.CreateFromDirectory(stream, Sandbox.At("right.zip")));
        await using (Broker broker = await nats.ConnectAsync())
        {
            await broker.JetStream.PurgeStreamAsync(Records, new StreamPurgeRequest());
        }

        if (fault != "is empty")
        {
            await WhileStoppedAsync(nats, () => Restore(fault == "is missing" ? null : "older.zip"));
        }

        Child refused = await Sandbox.RunAsync("up", "--port", "0", "--nats", nats.Url);

        Assert.Equal(1, refused.ExitCode);
        Assert.Contains($"The stream {Records} {fault}", refused.Error);
        Assert.Equal(fault != "is missing", Directory.Exists(stream));
        await WhileStoppedAsync(nats, () => Restore("right.zip"));
        using Server server = await Server.UpAsync(Sandbox, "--nats", nats.Url);
        Assert.Equal(losses, await StoredLossesAsync(id, "--server", server.Url));

        void Restore(string backup)
        {
            if (Directory.Exists(stream))
            {
                Directory.Delete(stream, recursive: true);
            }

            if (backup is not null)
            {
                ZipFile.ExtractToDirectory(Sandbox.At(backup), stream);
            }
        }
    }

    [Fact]
    public async Task A_broker_that_has_lost_its_records_starts_again_once_adopted()
    {
        NatsServer nats = (await NatsServer.StartAsync(Sandbox))[0];
        await RunOnAsync(nats, seed: 1);
        await using Broker broker = await nats.ConnectAsync();
        await broker.JetStream.DeleteStreamAsync(Records);

        Child adopted = await Sandbox.SucceedAsync("data", "adopt", "--nats", nats.Url);

        Assert.Contains("are kept", adopted.Output);
        await RunOnAsync(nats, seed: 2);
    }

    private static async Task WhileStoppedAsync(NatsServer nats, Action change)
    {
        nats.Process.Signal("INT");
        await nats.Process.ExitAsync();
        change();
        await nats.StartAsync();
    }

    private async Task<(string Id, string Losses)> RunAsync(int seed, params string[] flags)
    {
        string spec = Sandbox.Spec([.. TwoYears, $"seed: {seed}", "scenarios: {count: 50}"]);
        Child run = await Sandbox.SucceedAsync(["run", spec, "--json", "--losses", "out.csv", .. flags]);
        return ((string)run.Json["id"], File.ReadAllText(Sandbox.At("out.csv")));
    }

    private async Task<(string Id, string Losses)> RunOnAsync(NatsServer nats, int seed)
    {
        using Server server = await Server.UpAsync(Sandbox, "--nats", nats.Url);
        var run = await RunAsync(seed, "--server", server.Url);
        server.Process.Signal("TERM");
        await server.Process.SucceedAsync();
        return run;
    }

    private static async Task<byte[]> DatabaseAfterUseAsync(Sandbox other, bool copied)
    {
        if (copied)
        {
            ZipFile.ExtractToDirectory(other.At("copy.zip"), other.Data);
        }

        await other.SucceedAsync("run", other.Spec([.. TwoYears, "scenarios: {count: 60}"]));
        return File.ReadAllBytes(Path.Combine(other.Data, "nestor.db"));
    }

    /// <summary>Makes every blob old enough to be swept, and lists them.</summary>
    private string[] AgeBlobs()
    {
        string[] blobs = [.. Directory.GetFiles(BlobFolder).Order()];
        Array.ForEach(blobs, blob => File.SetLastWriteTimeUtc(blob, DateTime.UtcNow.AddDays(-1)));
        return blobs;
    }

    /// <summary>Deleting a run sweeps the whole store.</summary>
    private async Task SweepAsync() => await Sandbox.SucceedAsync("runs", "delete", (await RunAsync(seed: 99)).Id);
}
