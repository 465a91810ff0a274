using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

/// <summary>One run cannot take the service down.</summary>
public class LoadTests : SandboxTest
{
    /// <summary>No shard of it ends within a test.</summary>
    private static readonly string[] Stuck = ["scenarios: {count: 10000}", "procedure: {standard: {inner: 100000000}}"];

    private static readonly string[] LargeNetwork =
    [
        "annuity: {rider: gmmb, period: month, term: 1200, premium: 1000, gross_fee: 0.002, net_fee: 0.001}",
        "scenarios: {count: 100}",
        "audit: none",
        "procedure: {single_stage: {pilot_inner: 2, metamodel: {kind: rnn, recurrent: [550, 550, 550, 550, 550, 550, 550], dense: [1]}}}",
    ];

    [Fact]
    public async Task A_run_that_will_not_fit_or_costs_too_much_is_refused_and_a_long_one_is_warned_of()
    {
        Sandbox.Environment["NESTOR_MEMORY_MB"] = "2000";
        Sandbox.Environment["NESTOR_MAX_THREAD_HOURS"] = "100000";
        await UseOwnServerAsync();

        Child tooLarge = await Sandbox.RunAsync("run", Sandbox.Spec(LargeNetwork));
        Child tooDear = await Sandbox.RunAsync(
            "run",
            Sandbox.Spec(Stuck[1], "scenarios: {count: 10000000}"),
            "--check"
        );
        JsonNode tooLong = (await Sandbox.SucceedAsync("run", Sandbox.Spec(Stuck), "--check", "--json")).Json;

        Assert.Equal((2, 2), (tooLarge.ExitCode, tooDear.ExitCode));
        Assert.Matches(
            @"metamodel.recurrent: the run needs about \S+ GB of memory, and this process has 2.0 GB; use fewer",
            tooLarge.Error
        );
        Assert.Contains("this server allows 100,000", tooDear.Error);
        Assert.Matches(@"expected to take about \S+ days", Warnings(tooLong));
        Assert.InRange(double.Parse($"{tooLong["memory_bytes"]}"), 1e8, 3e8);
    }

    [Fact]
    public async Task A_training_that_runs_out_of_heap_says_so_and_the_server_goes_on()
    {
        Sandbox.Environment["DOTNET_GCHeapHardLimit"] = $"{128 << 20:x}";
        Sandbox.Environment["NESTOR_MEMORY_MB"] = "100000";
        Server server = await UseOwnServerAsync();

        Run run = await server.EndAsync((await server.SubmitAsync(Sandbox.Spec(LargeNetwork))).Id);

        Assert.StartsWith("There was not enough memory", run.Failure);
        Assert.Equal("succeeded", (string)(await ResultAsync([.. TwoYears, "scenarios: {count: 100}"]))["state"]);
    }

    [Fact]
    public async Task A_small_run_passes_shards_that_take_hours_and_a_run_that_dies_three_times_stays_down()
    {
        Server server = await Server.UpAsync(Sandbox, "--threads", "1");
        string stuck = (await server.SubmitAsync(Sandbox.Spec(Stuck))).Id;
        await Wait.UntilAsync("its shard is under way", () => server.Risk.GetPool(new()).Workers[0].BusyThreads > 0);

        Run small = await server.EndAsync(
            (await server.SubmitAsync(Sandbox.Spec([.. TwoYears, "scenarios: {count: 100}"]))).Id
        );

        Assert.Equal(RunState.Succeeded, small.State);
        Assert.Equal(0, (await server.GetAsync(stuck)).Progress.Fraction);
        for (int deaths = 1; deaths <= 3; deaths++)
        {
            await server.Process.PrintsAsync($"Driving run {stuck}");
            server.Process.Dispose();
            server.Dispose();
            server = await Server.UpAsync(Sandbox, "--threads", "1");
        }

        Assert.StartsWith("Its process died 3 times", (await server.EndAsync(stuck)).Failure);
        Assert.DoesNotContain("Driving run", server.Process.Error);
        Assert.Equal(RunState.Running, (await server.Risk.ResumeRunAsync(new() { Id = stuck })).Run.State);
        server.Dispose();
    }

    [Fact]
    public async Task On_nats_a_network_must_fit_its_trainer_and_one_that_kills_three_fails()
    {
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1);
        Sandbox.Environment["NESTOR_MEMORY_MB"] = "2000";
        Child trainer = await cluster.AddMetamodelsAsync();
        await Wait.UntilAsync("the trainer is known", async () =>
            (await cluster.Gateway.Http.GetAsync("/v1/models")).IsSuccessStatusCode
        );
        Child refused = await Sandbox.RunAsync("run", Sandbox.Spec(LargeNetwork), "--server", cluster.Gateway.Url);
        Assert.Contains("the metamodels service has 2.0 GB", refused.Error);

        // Its first epoch outlasts the test.
        string slow = "procedure: {single_stage: {pilot_inner: 1, metamodel: {kind: lstm, recurrent: [512, 512, 4]}}}";
        string id = (
            await cluster.Gateway.SubmitAsync(Sandbox.Spec([.. TwoYears, "scenarios: {count: 50000}", slow]))
        ).Id;
        for (int deaths = 1; deaths <= 3; deaths++)
        {
            await Wait.UntilAsync("it trains", () => File.ReadAllText($"/proc/{trainer.Id}/maps").Contains("libtorch"));
            trainer.Dispose();
            trainer = deaths < 3 ? await cluster.AddMetamodelsAsync() : null;
        }

        Assert.StartsWith("The metamodels service died 3 times", (await cluster.Gateway.EndAsync(id)).Failure);
    }

    [Fact]
    public async Task A_market_too_wild_for_inner_paths_is_warned_of_before_the_run()
    {
        string[] wild = ["market: {per: month, rate: 0.002, gbm: {drift: 0.005, volatility: 1}}", "audit: none"];

        Child simulated = await Sandbox.SucceedAsync(
            "run",
            Sandbox.Spec([.. wild, "procedure: {standard: {inner: 1000}}"]),
            "--check",
            "--json"
        );
        Child exact = await Sandbox.SucceedAsync(
            "run",
            Sandbox.Spec([.. wild, "procedure: exact"]),
            "--check",
            "--json"
        );

        Assert.Contains("standard deviation of 15.5 over the term", Warnings(simulated.Json));
        Assert.DoesNotContain("over the term", Warnings(exact.Json));
    }
}
