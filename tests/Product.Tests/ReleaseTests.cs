using System.IO.Compression;
using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

/// <summary>
/// Each archive in Released holds what that release stored: a data folder, exported models, and what it printed of
/// them. Add one for each release with Released/make, and never change one.
/// </summary>
public class ReleaseTests : SandboxTest
{
    public static TheoryData<string> Releases =>
        [.. Directory.GetFiles(Repository.At("tests/Product.Tests/Released"), "*.zip").Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Its_data_folder_opens_whole(string release)
    {
        Unpack(release);
        await UseOwnServerAsync();
        string[] printed = Directory.GetFiles(Sandbox.At("printed"));

        Assert.NotEmpty(printed);
        foreach (string file in printed)
        {
            Child now = await Sandbox.SucceedAsync([.. Path.GetFileNameWithoutExtension(file).Split('+'), "--json"]);
            AssertKept(JsonNode.Parse(File.ReadAllText(file)), now.Json, Path.GetFileName(file));
        }

        foreach (string file in Directory.GetFiles(Sandbox.At("losses")))
        {
            Assert.Equal(File.ReadAllText(file), await StoredLossesAsync(Path.GetFileNameWithoutExtension(file)));
        }
    }

    [Theory]
    [MemberData(nameof(Releases))]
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

    private void Unpack(string release) =>
        ZipFile.ExtractToDirectory(Repository.At($"tests/Product.Tests/Released/{release}"), Sandbox.Folder);
}
