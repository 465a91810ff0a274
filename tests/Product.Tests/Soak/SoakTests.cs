using System.Text.Json.Nodes;
using Grpc.Net.Client;
using Nestor.Api.Text;

namespace Nestor.Product.Tests.Soak;

/// <summary>
/// Kills, freezes and cuts off brokers and services at random, while runs of three kinds go on. <c>./test --soak</c>
/// makes it long.
/// </summary>
public class SoakTests : SandboxTest
{
    private static readonly int Faults = Setting("NESTOR_SOAK_FAULTS", 8);
    private static readonly int Seed = Setting("NESTOR_SOAK_SEED", 1);

    [Fact]
    public async Task Every_result_has_one_process_s_bytes_whatever_befalls_the_cluster()
    {
        SmallBook.Write(Sandbox, policies: 120);
        using Server alone = await Server.UpAsync(Sandbox);
        RunSpec[] specs = Specs(await UploadAsync(alone.Url));
        string[] expected = await Task.WhenAll(specs.Select(new SoakClient(alone.Risk).RunAsync));
        alone.Process.Dispose();

        using var cluster = new FragileCluster(Sandbox);
        await cluster.StartAsync(await BrokersAsync());
        string url = $"http://127.0.0.1:{cluster.GatewayPort}";
        using var http = new HttpClient();
        await Wait.UntilAsync("the cluster is up", async () =>
            (await http.GetAsync($"{url}/healthz")).IsSuccessStatusCode
        );
        await UploadAsync(url);
        using var channel = GrpcChannel.ForAddress(url, new() { MaxReconnectBackoff = TimeSpan.FromSeconds(1) });
        var client = new SoakClient(new RiskService.RiskServiceClient(channel));

        // A broker and a service can be down together, but only one broker at a time, so that there is a quorum.
        Saboteur[] saboteurs = [new(cluster.Brokers, Seed), new(cluster.Services, Seed + 1)];
        var harming = Task.WhenAll(
            saboteurs[0].RunAsync(Faults * 2 / 5),
            saboteurs[1].RunAsync(Faults - (Faults * 2 / 5))
        );
        Task<int[]> running = Task.WhenAll(specs.Zip(expected, RepeatAsync));
        await harming;
        Report(cluster, saboteurs, specs.Zip(await running, (spec, runs) => $"{runs} of the {spec.Name}"), client);

        async Task<int> RepeatAsync(RunSpec spec, string hash)
        {
            int runs = 0;
            for (; runs == 0 || !harming.IsCompleted; runs++)
            {
                Assert.Equal($"{spec.Name} {hash}", $"{spec.Name} {await client.RunAsync(spec)}");
            }

            return runs;
        }
    }

    private static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text) : usual;

    private static void Report(
        FragileCluster cluster,
        Saboteur[] saboteurs,
        IEnumerable<string> runs,
        SoakClient client
    )
    {
        IEnumerable<string> harms = saboteurs
            .SelectMany(saboteur => saboteur.Done)
            .CountBy(done => done)
            .OrderBy(count => count.Key)
            .Select(count => $"{count.Key.Member}, {count.Key.Harm}: {count.Value}");
        File.WriteAllLines(
            Path.Combine(FragileCluster.Logs, "report.txt"),
            [
                $"Seed {Seed}, {Faults} faults, {cluster.Brokers.Count} brokers.",
                .. harms,
                $"Runs that matched one process: {string.Join(", ", runs)}.",
                $"Runs that were resumed after three deaths in a row: {client.Resumed}.",
            ]
        );
    }

    /// <summary>Three, unless the server is too old to be safe in a cluster, as Debian 12's is.</summary>
    private async Task<int> BrokersAsync()
    {
        string version = await Sandbox.StartProgram(NatsServer.Program, "--version").PrintsAsync(@"v(\d+\.\d+\.\d+)");
        return Version.Parse(version) < new Version(2, 9, 21) ? 1 : 3;
    }

    private async Task<string> UploadAsync(string url)
    {
        using var http = new HttpClient();
        HttpResponseMessage stored = await http.PostAsync(
            $"{url}/v1/files",
            new StringContent(File.ReadAllText(Sandbox.At("b.csv")))
        );
        return (string)JsonNode.Parse(await stored.Content.ReadAsStringAsync())["sha256"];
    }

    private RunSpec[] Specs(string policies)
    {
        RunSpec Read(params string[] lines) => new SpecDocument(File.ReadAllText(Sandbox.Spec(lines))).Spec;
        RunSpec book = Read(
            SmallBook.Lines(
                "name: book",
                "measures: [{cvar: 0.9}]",
                "procedure: {two_stage: {inner: 16, pilot_states: 16000, pilot_inner: 16}}"
            )
        );
        book.Book.Sha256 = policies;
        book.Book.ValuationPaths = 1000;
        return
        [
            book,
            Read([
                .. TwoYears,
                "name: training",
                "scenarios: {count: 2000}",
                "procedure: {single_stage: {pilot_inner: 20, metamodel: {kind: lstm, epochs: 15, patience: 15}}}",
            ]),
            Read([
                .. TwoYears,
                "name: study",
                "scenarios: {count: 2000}",
                "procedure: {standard: {inner: 100}}",
                "study: {repetitions: 3, sweep: [{field: procedure.standard.inner, values: [100, 400]}]}",
            ]),
        ];
    }
}
