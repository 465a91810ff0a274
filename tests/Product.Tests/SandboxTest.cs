using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public abstract class SandboxTest : IDisposable
{
    /// <summary>About an hour of one thread, so only a test ends it. A larger run has longer shards.</summary>
    protected static readonly string[] Endless = ["scenarios: {count: 40000}", "procedure: {standard: {inner: 2000}}"];

    /// <summary>A contract of two years, on which a network learns in seconds.</summary>
    protected static readonly string[] TwoYears =
    [
        "annuity: {rider: gmwb, period: month, term: 24, premium: 1000, gross_fee: 0.002, net_fee: 0.001, withdrawal_rate: 0.04, ratchet: true}",
        "measures: [{cvar: 0.95}]",
    ];

    private Server ownServer;

    protected Sandbox Sandbox { get; } = new();

    public void Dispose()
    {
        ownServer?.Dispose();
        Sandbox.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static double Number(JsonNode result, string path) => (double)Field(result, path);

    protected static JsonNode Field(JsonNode result, string path) =>
        path.Split('.').Aggregate(result, (node, key) => int.TryParse(key, out int index) ? node[index] : node[key]);

    protected static double[] Column(string csv) =>
        [.. csv.TrimEnd().Split('\n').Skip(1).Select(row => double.Parse(row.Split(',')[^1]))];

    /// <summary>But for the one that <see cref="TwoYears"/> always gets.</summary>
    protected static string Warnings(JsonNode result) =>
        string.Join(
            '\n',
            result["warnings"]
                .AsArray()
                .Select(warning => (string)warning)
                .Where(warning => !warning.Contains("withdrawal_rate"))
        );

    /// <summary>Starts a server on the sandbox's folder, and sends every command from now on to it.</summary>
    protected async Task<Server> UseOwnServerAsync(params string[] flags)
    {
        ownServer?.Dispose();
        ownServer = await Server.UpAsync(Sandbox, flags);
        Sandbox.Server = ownServer;
        return ownServer;
    }

    protected Task<JsonNode> ResultAsync(params string[] lines) => ResultOfAsync(Sandbox.Spec(lines));

    /// <summary>Asks a server directly where it can, which saves starting the command line.</summary>
    protected async Task<JsonNode> ResultOfAsync(string spec)
    {
        bool hasFilesToUpload = File.ReadAllText(spec).Contains("file:");
        if (Sandbox.Server is null || hasFilesToUpload)
        {
            return (await Sandbox.SucceedAsync("run", spec, "--json")).Json;
        }

        return await Sandbox.Server.ResultAsync(spec);
    }

    protected async Task<string> StoredLossesAsync(string id, params string[] flags)
    {
        await Sandbox.SucceedAsync(["runs", "show", id, "--losses", "stored.csv", .. flags]);
        return await File.ReadAllTextAsync(Sandbox.At("stored.csv"));
    }
}
