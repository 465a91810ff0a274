using System.Text.RegularExpressions;

namespace Nestor.Harness;

/// <summary>Brokers, and each service as its own executable.</summary>
public sealed class Cluster(Sandbox sandbox, NatsServer[] brokers) : IDisposable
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
        NatsServer[]? brokers = null
    )
    {
        var cluster = new Cluster(sandbox, brokers ?? await NatsServer.StartAsync(sandbox));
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
        Child process = sandbox.StartProgram(
            "dotnet",
            [
                Repository.Program(project, $"Nestor.{project}.dll"),
                "--nats",
                string.Join(',', brokers.Select(broker => broker.Url)),
                .. flags,
            ]
        );
        replicas?.Add(process);
        await process.PrintsAsync(" is up");
        return process;
    }
}
