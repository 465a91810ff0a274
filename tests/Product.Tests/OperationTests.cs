using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Grpc.Core;
using Nestor.Hosting.Nats;

namespace Nestor.Product.Tests;

public class OperationTests : ClusterTest
{
    [Fact]
    public async Task Sigterm_drains_a_worker_and_hands_the_run_to_another_Risk()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, risks: 2);
        await SurvivesAsync(cluster, async () =>
        {
            Child[] leaving = [cluster.Workers[0], cluster.Risks.Single(risk => risk.Error.Contains("Driving run"))];
            Array.ForEach(leaving, process => process.Signal("TERM"));
            await Task.WhenAll(leaving.Select(process => process.SucceedAsync()));
        });
    }

    [Fact]
    public async Task Second_replicas_of_the_gateway_and_of_Scenarios_carry_on_when_the_first_are_killed()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1);
        Child scenarios = Sandbox.Start("serve", "scenarios", "--nats", cluster.Brokers[0].Url);
        using Server gateway = await Server.AttachAsync(
            Sandbox.Start("serve", "gateway", "--port", "0", "--nats", cluster.Brokers[0].Url)
        );
        await scenarios.PrintsAsync("is up");
        string spec = Repository.At("examples/own-scenarios.yaml"),
            expected = await Sandbox.LossesAsync(spec, "--server", cluster.Gateway.Url);
        cluster.Scenarios.Signal("KILL");
        cluster.Gateway.Process.Signal("KILL");
        Assert.Equal(expected, await Sandbox.LossesAsync(spec, "--server", gateway.Url));
    }

    [Fact]
    public async Task What_is_missing_is_named_and_a_service_stops_when_its_store_is_emptied()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 0);
        await cluster.Gateway.UntilAsync((await cluster.Gateway.SubmitAsync(Spec)).Id, run =>
            run.Progress.Stage == "waiting for a worker"
        );
        cluster.Scenarios.Signal("KILL");
        Assert.Contains(
            "No scenarios service answers",
            await (
                await cluster.Gateway.Http.PostAsync("/v1/files", new StringContent("1"))
            ).Content.ReadAsStringAsync()
        );

        cluster.Brokers[0].Process.Dispose();
        Directory.Delete(Directory.GetDirectories(Sandbox.Folder, "nats-*").Single(), recursive: true);
        await cluster.Brokers[0].StartAsync();
        Assert.Equal(1, (await cluster.Risks[0].ExitAsync()).ExitCode);
        Assert.Contains("emptied or restored", cluster.Risks[0].Error);
    }

    [Fact]
    public async Task Up_on_nats_takes_more_workers_lets_a_small_run_pass_and_cancels_and_deletes_cleanly()
    {
        NatsServer nats = (await NatsServer.StartAsync(Sandbox))[0];
        using Server server = await Server.UpAsync(Sandbox, "--nats", nats.Url, "--threads", "1");
        Child[] workers =
        [
            Sandbox.Start("serve", "simulation", "--nats", nats.Url, "--threads", "1"),
            Sandbox.Start("serve", "simulation", "--nats", nats.Url, "--threads", "1"),
        ];
        string huge = (await server.SubmitAsync(Sandbox.Spec(Endless))).Id;
        await Task.WhenAll(workers.Select(worker => worker.PrintsAsync(": computed")));
        string small = (string)
            (
                await Sandbox.SucceedAsync(
                    "run",
                    Sandbox.Spec([.. TwoYears, "scenarios: {count: 500}"]),
                    "--json",
                    "--server",
                    server.Url
                )
            ).Json["id"];
        await Sandbox.SucceedAsync("runs", "cancel", huge, "--server", server.Url);

        // A shard of this run is a quarter of a minute's work or more, so only a signal frees its worker.
        string slow = (
            await server.SubmitAsync(Sandbox.Spec("scenarios: {count: 9}", "procedure: {standard: {inner: 100000000}}"))
        ).Id;
        await Task.Delay(1500);
        await Sandbox.SucceedAsync("runs", "cancel", slow, "--server", server.Url);
        await Task.WhenAll(workers.Select(worker => worker.PrintsAsync($"{slow}: withdrawn")));

        await using Broker broker = await nats.ConnectAsync();
        Array.ForEach([huge, small, slow], id => server.Risk.DeleteRun(new() { Id = id }));
        Assert.Empty(await new NatsBlobStore(broker).ListAsync(default).ToListAsync());
        Assert.Empty(await new NatsAnswerLog(broker).OwnersAsync(default));
        Assert.False(Directory.Exists(Sandbox.Data));
    }

    [Fact]
    public async Task Events_can_be_followed_and_replayed_and_the_brokers_folder_is_a_whole_backup()
    {
        NatsServer nats = (await NatsServer.StartAsync(Sandbox))[0];
        using Server server = await Server.UpAsync(Sandbox, "--nats", nats.Url, "--threads", "1");
        async Task<List<Event>> EventsAsync(Server from, long after)
        {
            using var call = from.Risk.WatchEvents(new() { After = after }, deadline: DateTime.UtcNow + Wait.Deadline);
            List<Event> events = [];
            Assert.True(
                await call
                    .ResponseStream.ReadAllAsync()
                    .Select(update => update.Event)
                    .Where(next => next is not null)
                    .AnyAsync(next =>
                    {
                        events.Add(next);
                        return next.RunFinished is not null;
                    })
            );
            return events;
        }

        string id = (await server.SubmitAsync(Spec)).Id;
        List<Event> live = await EventsAsync(server, 0);
        Assert.Equal(
            [Event.KindOneofCase.RunStarted, Event.KindOneofCase.RunProgressed, Event.KindOneofCase.RunFinished],
            live.Select(next => next.KindCase).Distinct()
        );
        Assert.Equal(await server.GetAsync(id), live[^1].RunFinished.Run);

        server.Process.Signal("KILL");
        nats.Process.Signal("INT");
        await nats.Process.ExitAsync();
        await Sandbox
            .StartProgram("cp", "-r", Directory.GetDirectories(Sandbox.Folder, "nats-*").Single(), "backup")
            .SucceedAsync();
        await Sandbox
            .StartProgram(
                NatsServer.Program,
                "-js",
                "-sd",
                "backup",
                "-a",
                "127.0.0.1",
                "-p",
                $"{new Uri(nats.Url).Port}"
            )
            .PrintsAsync("Server is ready");
        using Server restored = await Server.UpAsync(Sandbox, "--nats", nats.Url);
        Assert.Equal(live[1..], await EventsAsync(restored, live[0].Sequence));
        Assert.Equal(await ExpectedAsync(), await StoredLossesAsync(id, "--server", restored.Url));
    }

    [Fact]
    public async Task One_trace_follows_a_run_through_every_service_and_metrics_and_logs_are_structured()
    {
        const string TraceId = "0af7651916cd43dd8448eb211c80319c";
        ConcurrentBag<string> exported = [];
        using var collector = new MockHttp(
            (_, body) =>
            {
                exported.Add(Encoding.Latin1.GetString(body));
                return "";
            }
        );
        (
            Sandbox.Environment["OTEL_EXPORTER_OTLP_ENDPOINT"],
            Sandbox.Environment["OTEL_EXPORTER_OTLP_PROTOCOL"],
            Sandbox.Environment["OTEL_BSP_SCHEDULE_DELAY"]
        ) = (collector.Url, "http/protobuf", "200");
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1, ownExecutables: true);
        HttpClient http = cluster.Gateway.Http;
        string hash = (string)
            JsonNode.Parse(
                await (
                    await http.PostAsync(
                        "/v1/files",
                        new StringContent(File.ReadAllText(Repository.At("tests/Product.Tests/Cases/scenarios.csv")))
                    )
                ).Content.ReadAsStringAsync()
            )["sha256"];
        http.DefaultRequestHeaders.Add("traceparent", $"00-{TraceId}-b7ad6b7169203331-01");
        string spec = File.ReadAllText(
            Sandbox.Spec($"scenarios: {{file: s.csv, sha256: '{hash}'}}", "procedure: {standard: {inner: 2}}")
        );
        await cluster.Gateway.EndAsync(
            (string)
                JsonNode.Parse(
                    await (await http.PostAsync("/v1/runs", new StringContent(spec))).Content.ReadAsStringAsync()
                )["id"]
        );

        string raw = Encoding.Latin1.GetString(Convert.FromHexString(TraceId));
        foreach (string service in new[] { "gateway", "risk", "scenarios", "simulation" })
        {
            await Wait.UntilAsync($"{service} exports a span", () =>
                exported.Any(batch => batch.Contains($"nestor-{service}") && batch.Contains(raw))
            );
        }

        Child worker = cluster.Workers[0];
        Assert.Matches(
            @"nestor_shards_total\{.*outcome=""computed"".*\} [1-9]",
            await http.GetStringAsync(await worker.PrintsAsync(@"metrics at (\S+)\n") + "/metrics")
        );
        Assert.Contains(worker.Error.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)), entry =>
            (string)entry["State"]["Outcome"] == "computed" && entry["Scopes"].ToJsonString().Contains(TraceId)
        );
        Assert.Contains("/v1/files", await http.GetStringAsync("/swagger/v1/swagger.json"));
    }

    [Fact]
    public async Task The_python_client_runs_through_the_gateway()
    {
        (Sandbox.Environment["NESTOR_API_KEYS"], Sandbox.Environment["NESTOR_TOKEN"]) = (
            "script:operator:0123456789abcdef",
            "0123456789abcdef"
        );
        Sandbox.Environment["PYTHONPATH"] = Sandbox.Folder;
        using Server server = await Server.UpAsync(Sandbox);
        await Sandbox.StartProgram(Repository.At("examples/python/generate"), Sandbox.Folder).SucceedAsync();
        Child client = await Sandbox
            .StartProgram(
                "/usr/bin/python3",
                Repository.At("examples/python/client.py"),
                new Uri(server.GrpcUrl).Authority
            )
            .SucceedAsync();
        JsonNode run = (await Sandbox.SucceedAsync("runs", "list", "--json", "--server", server.Url)).Json["runs"][0];
        Assert.StartsWith($"95% CVaR {Number(run, "measure.value"):0.00} (", client.Output);
    }

    [Fact]
    public async Task A_published_worker_stands_alone_and_carries_no_other_service_and_no_libtorch()
    {
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        await Sandbox
            .StartProgram(
                "dotnet",
                "publish",
                Repository.At("services/Simulation"),
                "-c",
                configuration,
                "--no-build",
                "--disable-build-servers",
                "-o",
                "worker"
            )
            .SucceedAsync();
        Assert.DoesNotContain(Directory.GetFiles(Sandbox.At("worker"), "*", SearchOption.AllDirectories), file =>
            file.Contains("torch", StringComparison.OrdinalIgnoreCase) || file.Contains("Nestor.Risk")
        );
        Assert.Equal(
            "simulation",
            await Sandbox
                .StartProgram(
                    Sandbox.At("worker/Nestor.Simulation"),
                    "--nats",
                    (await NatsServer.StartAsync(Sandbox))[0].Url
                )
                .PrintsAsync(@"Nestor (\w+) is up")
        );
    }
}
