using System.Text.RegularExpressions;

namespace Nestor.Harness;

/// <summary>Brokers, and each service in a process of its own.</summary>
/// <param name="ownExecutables">
/// Whether to start each service's executable, as its image does. Otherwise `nestor serve` starts it, which is
/// precompiled and so much quicker.
/// </param>
public sealed class Cluster(Sandbox sandbox, NatsServer[] brokers, bool ownExecutables) : IDisposable
{
    private readonly int gatewayPort = NatsServer.FreePort();

    public NatsServer[] Brokers => brokers;

    public List<Child> Risks { get; } = [];

    public List<Child> Workers { get; } = [];

    public Child Scenarios { get; private set; } = null!;

    public Server Gateway { get; private set; } = null!;

    /// <summary>
    /// Every shard that a worker has logged as computed and stored, once for each time. Needs the debug log.
    /// </summary>
    public List<string> Computed =>
        [
            .. Workers.SelectMany(worker =>
                Regex
                    .Matches(worker.Error, @"Shard (\d+ of \S+ in run \w+): computed")
                    .Select(match => match.Groups[1].Value)
            ),
        ];

    public static async Task<Cluster> StartAsync(
        Sandbox sandbox,
        int workers = 2,
        int risks = 1,
        NatsServer[]? brokers = null,
        bool ownExecutables = false
    )
    {
        var cluster = new Cluster(sandbox, brokers ?? await NatsServer.StartAsync(sandbox), ownExecutables);
        Task<Child> scenarios = cluster.ServeAsync("Scenarios");
        await Task.WhenAll([
            scenarios,
            .. Enumerable.Range(0, risks).Select(_ => cluster.AddRiskAsync()),
            .. Enumerable.Range(0, workers).Select(_ => cluster.AddWorkerAsync()),
            cluster.StartGatewayAsync(),
        ]);
        cluster.Scenarios = await scenarios;
        return cluster;
    }

    public Task<Child> AddRiskAsync() => ServeAsync("Risk", Risks);

    public Task<Child> AddMetamodelsAsync(int threads = 1) => ServeAsync("Metamodels", null, "--threads", $"{threads}");

    public Task<Child> AddHedgingAsync(int threads = 1) => ServeAsync("Hedging", null, "--threads", $"{threads}");

    public Task<Child> AddDashboardAsync() => ServeAsync("Dashboard");

    public Task<Child> AddWorkerAsync(int threads = 1) => ServeAsync("Simulation", Workers, "--threads", $"{threads}");

    /// <summary>Always on the same port.</summary>
    public async Task StartGatewayAsync()
    {
        Gateway?.Dispose();
        Gateway = await Server.AttachAsync(await ServeAsync("Gateway", null, "--port", $"{gatewayPort}"));
        await Wait.UntilAsync("the gateway has its services", async () =>
            (await Gateway.Http.GetAsync("/healthz")).IsSuccessStatusCode
        );
    }

    public void Dispose() => Gateway.Dispose();

    private async Task<Child> ServeAsync(string project, List<Child>? replicas = null, params string[] flags)
    {
        string[] program = ownExecutables
            ? [Repository.Program(project, $"Nestor.{project}.dll")]
            : [sandbox.CommandLine, "serve", project.ToLowerInvariant()];
        string urls = string.Join(',', brokers.Select(broker => broker.Url));
        Child process = sandbox.StartProgram("dotnet", [.. program, "--nats", urls, .. flags]);
        replicas?.Add(process);
        await process.PrintsAsync(" is up");
        return process;
    }
}
