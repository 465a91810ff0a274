using System.Text.RegularExpressions;
using NATS.Client.Core;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Product.Tests;

public class FaultTests : ClusterTest
{
    [Theory]
    [InlineData("KILL")]
    [InlineData("STOP")]
    public async Task A_worker_is_killed_or_frozen(string signal)
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox);
        await SurvivesAsync(cluster, () => Task.Run(() => cluster.Workers[0].Signal(signal)));
    }

    [Fact]
    public async Task A_book_s_metamodel_loses_a_worker_its_trainer_and_its_driver_and_gives_the_same_bytes()
    {
        SmallBook.Write(Sandbox, policies: 2400);
        string book = SmallBook.Lines().Single(line => line.StartsWith("book:", StringComparison.Ordinal));
        string spec = Sandbox.Spec(
            SmallBook.Lines(book.Replace("20000", "100"), "hedge: {strategy: delta_rho, cost: 0.001}")
        );
        Child alone = await Sandbox.SucceedAsync("run", spec, "--losses", "alone.csv", "--json");
        Sandbox.Environment["NESTOR_VECTOR_BITS"] = "128";
        using Cluster cluster = await Cluster.StartAsync(Sandbox, risks: 2);
        Child trainer = await cluster.AddMetamodelsAsync();
        Task ComputesAsync(string stage) =>
            Wait.UntilAsync($"a shard of {stage} is done", () => cluster.Computed.Any(shard => shard.Contains(stage)));

        Child client = Sandbox.Start("run", spec, "--server", cluster.Gateway.Url, "--losses", "out.csv", "--json");
        await ComputesAsync("pilot");
        cluster.Workers[0].Signal("KILL");
        trainer.Signal("KILL");
        await cluster.AddMetamodelsAsync();
        await ComputesAsync("predictions");
        cluster.Risks.Single(risk => risk.Error.Contains("Driving run")).Signal("KILL");
        await client.SucceedAsync();

        Assert.All(cluster.Risks, risk => Assert.Contains("Driving run", risk.Error));
        Assert.Equal(File.ReadAllText(Sandbox.At("alone.csv")), File.ReadAllText(Sandbox.At("out.csv")));
        Assert.Equal($"{alone.Json["audit"]} {alone.Json["book"]}", $"{client.Json["audit"]} {client.Json["book"]}");
    }

    [Fact]
    public async Task The_driving_Risk_is_killed_and_the_other_takes_over()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, risks: 2);
        await SurvivesAsync(cluster, () =>
            Task.Run(() => cluster.Risks.Single(risk => risk.Error.Contains("Driving run")).Signal("KILL"))
        );
        Assert.All(cluster.Risks, risk => Assert.Contains("Driving run", risk.Error));
    }

    [Fact]
    public async Task A_frozen_Risk_that_wakes_after_a_takeover_changes_nothing()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, risks: 2);
        await SurvivesAsync(cluster, async () =>
        {
            Child driver = cluster.Risks.Single(risk => risk.Error.Contains("Driving run"));
            driver.Signal("STOP");
            await cluster.Risks.Single(risk => risk != driver).PrintsAsync("Driving run");
            driver.Signal("CONT");
        });
        await Wait.UntilAsync("the end is logged", () =>
            cluster.Risks.Any(risk => risk.Error.Contains("as Succeeded"))
        );
        Assert.DoesNotContain(cluster.Risks, risk => risk.Error.Contains("as Failed"));
    }

    [Fact]
    public async Task The_gateway_is_killed_and_comes_back()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox);
        await SurvivesAsync(cluster, async () =>
        {
            cluster.Gateway.Process.Signal("KILL");
            await Task.Delay(3000);
            await cluster.StartGatewayAsync();
        });
    }

    [Fact]
    public async Task The_only_broker_is_killed_and_comes_back_after_the_lease_has_expired()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox);
        await SurvivesAsync(cluster, async () =>
        {
            cluster.Brokers[0].Process.Signal("KILL");
            await Task.Delay(8000);
            await cluster.Brokers[0].StartAsync();
        });
    }

    [Fact]
    public async Task The_broker_of_three_that_leads_the_answers_is_killed()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, brokers: await NatsServer.StartAsync(Sandbox, 3));
        await using Broker broker = await cluster.Brokers[0].ConnectAsync();
        var answers = (await broker.JetStream.GetStreamAsync("NESTOR_ANSWERS")).Info;
        Assert.Equal(3, answers.Config.NumReplicas);
        Assert.Equal(
            Version.Parse(broker.Connection.ServerInfo.Version) < new Version(2, 9, 21),
            cluster.Risks[0].Error.Contains("Use 2.9.21 or later")
        );
        await SurvivesAsync(cluster, () =>
            Task.Run(() =>
                cluster
                    .Brokers.Single(server =>
                        server.Url.EndsWith(answers.Cluster.Leader[1..], StringComparison.Ordinal)
                    )
                    .Process.Signal("KILL")
            )
        );
    }

    [Fact]
    public async Task Every_shard_is_delivered_twice_and_the_request_is_repeated_to_two_replicas()
    {
        string expected = await ExpectedAsync();
        using Cluster cluster = await Cluster.StartAsync(Sandbox, risks: 2);
        await using Broker broker = await cluster.Brokers[0].ConnectAsync();
        await using INatsSub<byte[]> sent = await broker.Connection.SubscribeCoreAsync<byte[]>("nestor.work.>");
        int shards = 0;
        _ = Task.Run(async () =>
        {
            await foreach (
                NatsMsg<byte[]> shard in sent
                    .Msgs.ReadAllAsync()
                    .DistinctBy(message => Convert.ToHexString(message.Data))
            )
            {
                Interlocked.Increment(ref shards);
                await broker.PublishAsync(shard.Subject, shard.Data, default);
            }
        });
        string spec = Spec,
            id = Assert.Single(
                (await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => cluster.Gateway.SubmitAsync(spec, "once"))))
                    .Select(run => run.Id)
                    .Distinct()
            );
        Run run = await cluster.Gateway.UntilAsync(id, seen => seen.State == RunState.Succeeded);
        Assert.Equal(expected, await StoredLossesAsync(id, "--server", cluster.Gateway.Url));
        Assert.InRange(run.Budget.PathSteps / (500.0 * 300 * 240 * 241 / 2), 0.95, 1);

        // The last copies may still be queued when the run ends.
        int deliveries = cluster.Workers.Sum(worker => Regex.Count(worker.Error, @"\w: (computed|skipped)"));
        Assert.InRange((double)deliveries / shards, 1.55, 2.1);
        Assert.Single(cluster.Risks, risk => risk.Error.Contains("Driving run"));
    }

    [Fact]
    public async Task A_corrupt_blob_and_a_shard_that_always_fails_each_fail_only_their_own_run()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 0);
        await using Broker broker = await cluster.Brokers[0].ConnectAsync();
        string poisoned = (await cluster.Gateway.SubmitAsync(Sandbox.Spec("scenarios: {count: 10}"))).Id;
        var queue = new NatsWorkQueue(broker, new Roster(broker), 1);
        for (int deaths = 0; deaths < 10; deaths++)
        {
            await using IDelivery dropped = await queue.TakeAsync(default);
        }

        string spec = Sandbox.Spec(
            $"scenarios: {{file: '{Repository.At("tests/Product.Tests/Cases/scenarios.csv")}'}}"
        );
        string corrupted = (
            await Sandbox.SucceedAsync("run", spec, "--detach", "--server", cluster.Gateway.Url)
        ).Output.Trim();
        var record = Envelope.Unpack<RunRecord>(
            (await new NatsRecordStore(broker).GetAsync($"runs.{corrupted}", default)).Value
        );
        await broker.PublishAsync(
            $"nestor.blobs.{(await ScenarioSource.OpenAsync(record.Run.Spec, record.Scenarios, new NatsBlobStore(broker), default)).Manifest.Chunks[0]}.0",
            [1, 2, 3],
            default
        );
        string sound = (await cluster.Gateway.SubmitAsync(Sandbox.Spec("scenarios: {count: 1000}"))).Id;
        await cluster.AddWorkerAsync();

        Assert.Contains("10 workers in turn stopped", (await cluster.Gateway.EndAsync(poisoned)).Failure);
        Assert.Contains("is corrupt", (await cluster.Gateway.EndAsync(corrupted)).Failure);
        Assert.Equal(RunState.Succeeded, (await cluster.Gateway.EndAsync(sound)).State);
    }

    [Fact]
    public async Task A_broker_that_stays_full_says_so_in_health_and_lets_a_run_be_deleted()
    {
        NatsServer[] brokers = await NatsServer.StartAsync(Sandbox, storage: "max_file_store: 3MB");
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1, brokers: brokers);
        string spec = Sandbox.Spec([.. TwoYears, "scenarios: {count: 50000}"]);
        string earlier = (await cluster.Gateway.EndAsync((await cluster.Gateway.SubmitAsync(spec)).Id)).Id;
        await using Broker broker = await brokers[0].ConnectAsync();
        await Assert.ThrowsAsync<StorageFullException>(async () =>
        {
            for (int part = 0; ; part++)
            {
                await broker.PublishAsync($"nestor.events.filler{part}", new byte[20_000], default);
            }
        });
        async Task<string> HealthAsync() =>
            await (await cluster.Gateway.Http.GetAsync("/healthz")).Content.ReadAsStringAsync();

        HttpResponseMessage upload = await cluster.Gateway.Http.PostAsync(
            "/v1/files",
            new ByteArrayContent(new byte[100_000])
        );

        Assert.Contains("storage is full", await upload.Content.ReadAsStringAsync());
        await Wait.UntilAsync("health says so", async () => (await HealthAsync()).Contains("storage is full"));
        await Sandbox.SucceedAsync("runs", "delete", earlier, "--server", cluster.Gateway.Url);
        await Wait.UntilAsync("there is room again", async () => await HealthAsync() == "Healthy");
    }

    [Fact]
    public async Task A_full_disk_fails_the_run_that_filled_it_and_no_other()
    {
        using Cluster cluster = await Cluster.StartAsync(
            Sandbox,
            brokers: await NatsServer.StartAsync(Sandbox, storage: "max_file_store: 3MB")
        );
        string small = Sandbox.Spec("scenarios: {count: 1000}"),
            earlier = (await cluster.Gateway.EndAsync((await cluster.Gateway.SubmitAsync(small)).Id)).Id;
        Child big = await Sandbox.RunAsync(
            "run",
            Sandbox.Spec("scenarios: {count: 1000000}"),
            "--server",
            cluster.Gateway.Url
        );
        Assert.Equal(1, big.ExitCode);
        Assert.Matches("failed.*storage is full", big.Error);
        Assert.Equal(
            await StoredLossesAsync(earlier, "--server", cluster.Gateway.Url),
            await Sandbox.LossesAsync(small, "--server", cluster.Gateway.Url)
        );
    }
}
