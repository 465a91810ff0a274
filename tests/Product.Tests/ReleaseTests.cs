using System.IO.Compression;
using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

/// <summary>
/// Each archive in Released holds what that release stored, in a data folder or on a broker, and what it showed of it.
/// Add those of each release with Released/make, and never change one.
/// </summary>
public class ReleaseTests : SandboxTest
{
    private const string Folder = "tests/Product.Tests/Released";

    public static TheoryData<string> Stores => [.. Archives];

    public static TheoryData<string> WithModels => [.. Archives.Where(archive => Holds(archive, "models/"))];

    public static TheoryData<string> WithBackups => [.. Archives.Where(archive => Holds(archive, "nestor.backup"))];

    private static IEnumerable<string> Archives =>
        Directory.GetFiles(Repository.At(Folder), "*.zip").Select(Path.GetFileName);

    [Fact]
    public void This_version_has_its_archives()
    {
        string version = Api.Product.Version.Split('+')[0];

        Assert.Contains($"{version}.zip", Archives);
        Assert.Contains($"{version}-broker.zip", Archives);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Its_store_opens_whole_and_its_unfinished_run_goes_on(string release)
    {
        DateTime start = DateTime.UtcNow;
        Unpack(release);
        string[] flags = [];
        if (Holds(release, "broker/"))
        {
            NatsServer[] brokers = await NatsServer.StartAsync(Sandbox, store: Sandbox.At("broker"));
            flags = ["--nats", brokers[0].Url];
        }

        Server server = await UseOwnServerAsync(flags);

        await AssertShownAsBeforeAsync(server);
        foreach (string spec in FilesIn("unfinished"))
        {
            Run finished = await server.EndAsync(Path.GetFileNameWithoutExtension(spec));
            Assert.True(finished.FinishTime.ToDateTime() > start);
            Assert.Equal(await Sandbox.LossesAsync(spec), await StoredLossesAsync(finished.Id));
        }
    }

    [Theory]
    [MemberData(nameof(WithBackups))]
    public async Task Its_backup_restores_whole(string release)
    {
        Unpack(release);
        Directory.Delete(Sandbox.Data, recursive: true);

        await Sandbox.SucceedAsync("restore", "nestor.backup");

        await AssertShownAsBeforeAsync(await UseOwnServerAsync());
    }

    [Theory]
    [MemberData(nameof(WithModels))]
    public async Task Its_exported_models_import_and_give_the_same_losses(string release)
    {
        Unpack(release);
        Directory.Delete(Sandbox.Data, recursive: true);
        await UseOwnServerAsync();
        string[] models = Directory.GetFiles(Sandbox.At("models"), "*.safetensors");

        Assert.NotEmpty(models);
        foreach (string file in models)
        {
            await Sandbox.SucceedAsync("models", "import", file);
        }

        // The files that trained a model are not exported with it, and their absence is no fault.
        await Sandbox.SucceedAsync("doctor", "--verify");
        foreach (string file in models)
        {
            Assert.Equal(
                Column(File.ReadAllText(Path.ChangeExtension(file, "csv"))),
                Column(await Sandbox.LossesAsync(Path.ChangeExtension(file, "yaml"))),
                (a, b) => Math.Abs(a - b) < 0.01
            );
        }
    }

    /// <summary>A later release may add fields.</summary>
    private static void AssertKept(JsonNode then, JsonNode now, string path)
    {
        if (then is JsonObject fields)
        {
            Assert.All(fields, field => AssertKept(field.Value, now?[field.Key], $"{path}.{field.Key}"));
        }
        else if (then is JsonArray items)
        {
            Assert.True(items.Count == now?.AsArray().Count, path);
            Assert.All(items, (item, i) => AssertKept(item, now[i], $"{path}[{i}]"));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(then, now), $"{path} was {then}, and is {now}");
        }
    }

    private static bool Holds(string release, string entry)
    {
        using ZipArchive archive = ZipFile.OpenRead(Repository.At($"{Folder}/{release}"));
        return archive.GetEntry(entry) is not null;
    }

    /// <summary>A file's name is the command that printed it or the route that gave it, with + between the parts.</summary>
    private static string[] PartsOf(string file) => Path.GetFileNameWithoutExtension(file).Split('+');

    private async Task AssertShownAsBeforeAsync(Server server)
    {
        await Sandbox.SucceedAsync("doctor", "--verify");
        Assert.Contains("own-scenarios", (await Sandbox.SucceedAsync("runs", "list")).Output);
        Assert.Contains("lstm", (await Sandbox.SucceedAsync("models", "list")).Output);
        Assert.Contains("stress-scenarios.csv", (await Sandbox.SucceedAsync("scenarios", "list")).Output);
        Assert.NotEmpty(FilesIn("printed"));
        foreach (string file in FilesIn("printed"))
        {
            Child now = await Sandbox.SucceedAsync([.. PartsOf(file), "--json"]);
            AssertKept(JsonNode.Parse(File.ReadAllText(file)), now.Json, Path.GetFileName(file));
        }

        foreach (string file in FilesIn("losses"))
        {
            Assert.Equal(File.ReadAllText(file), await StoredLossesAsync(Path.GetFileNameWithoutExtension(file)));
        }

        foreach (string file in FilesIn("fetched"))
        {
            string now = await server.Http.GetStringAsync($"/v1/{string.Join('/', PartsOf(file))}");
            if (Path.GetExtension(file) == ".json")
            {
                AssertKept(JsonNode.Parse(File.ReadAllText(file)), JsonNode.Parse(now), Path.GetFileName(file));
            }
            else
            {
                Assert.Equal(File.ReadAllText(file), now);
            }
        }
    }

    /// <summary>An earlier release may lack the folder.</summary>
    private string[] FilesIn(string folder) =>
        Directory.Exists(Sandbox.At(folder)) ? Directory.GetFiles(Sandbox.At(folder)) : [];

    private void Unpack(string release) =>
        ZipFile.ExtractToDirectory(Repository.At($"{Folder}/{release}"), Sandbox.Folder);
}
