using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public abstract class SandboxTest : IDisposable
{
    /// <summary>About three seconds on one fast core.</summary>
    protected static readonly string[] Brief = ["scenarios: {count: 1000}", "procedure: {standard: {inner: 250}}"];

    /// <summary>Hours: it ends only when a test ends it.</summary>
    protected static readonly string[] Endless = ["scenarios: {count: 1000000}", "procedure: {standard: {inner: 2000}}"];

    protected Sandbox Sandbox { get; } = new();

    public void Dispose()
    {
        Sandbox.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static double Number(JsonNode result, string path) =>
        (double)path.Split('.').Aggregate(result, (node, key) => int.TryParse(key, out int index) ? node[index] : node[key]);

    protected static double[] Column(string csv) => [.. csv.TrimEnd().Split('\n').Skip(1).Select(row => double.Parse(row.Split(',')[^1]))];

    protected async Task<JsonNode> ResultAsync(params string[] lines) => (await Sandbox.SucceedAsync("run", Sandbox.Spec(lines), "--json")).Json;

    protected async Task<string> StoredLossesAsync(string id, params string[] flags)
    {
        await Sandbox.SucceedAsync(["runs", "show", id, "--losses", "stored.csv", .. flags]);
        return await File.ReadAllTextAsync(Sandbox.At("stored.csv"));
    }
}
