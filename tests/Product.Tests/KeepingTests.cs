using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;

namespace Nestor.Product.Tests;

/// <summary>What may be deleted, and what expires.</summary>
public class KeepingTests : SandboxTest
{
    private static readonly string[] Trains = [.. TwoYears, "scenarios: {count: 300}", "procedure: single_stage"];

    [Fact]
    public async Task Records_that_cannot_be_read_hide_no_other_run_and_stay_as_they_are()
    {
        string id = (string)(await ResultAsync([.. TwoYears, "scenarios: {count: 100}"]))["id"];
        using var database = new LocalDatabase(Sandbox.Data);
        var records = new SqliteRecordStore(database);
        var newer = new Stored { FormatVersion = Envelope.FormatVersion + 1 };
        var withoutSpec = new RunRecord
        {
            Run = new() { Id = "bbbbbbbbbbbb", State = RunState.Succeeded },
        };
        await records.CompareAndSwapAsync("runs.aaaaaaaaaaaa", 0, newer.ToByteArray(), default);
        await records.CompareAndSwapAsync("runs.bbbbbbbbbbbb", 0, Envelope.Pack(withoutSpec), default);

        Assert.Contains(id, (await Sandbox.SucceedAsync("runs", "list")).Output);
        Assert.Contains("newer Nestor", (await Sandbox.RunAsync("runs", "delete", "aaaaaaaaaaaa")).Error);
        Assert.Equal(newer.ToByteArray(), (await records.GetAsync("runs.aaaaaaaaaaaa", default)).Value);
    }

    [Fact]
    public async Task A_model_a_set_and_a_finished_run_stay_while_a_live_study_needs_them()
    {
        Server server = await UseOwnServerAsync();
        string model = (string)(await ResultAsync(Trains))["model"];
        string file = Repository.At("tests/Product.Tests/Cases/scenarios.csv");
        await Sandbox.SucceedAsync("scenarios", "import", file, "--name", "own");
        string sweep =
            $"{{field: procedure, values: [{{single_stage: {{metamodel: {{model: '{model}'}}}}}}, {{standard: {{inner: 100000000}}}}]}}";
        Run study = await server.SubmitAsync(
            Sandbox.Spec([.. TwoYears, "scenarios: {set: own}", $"study: {{repetitions: 1, sweep: [{sweep}]}}"])
        );
        var finished = new ListRunsRequest { Parent = study.Id, States = { RunState.Succeeded } };
        await Wait.UntilAsync("a run of the study has ended", () => server.Risk.ListRuns(finished).Runs.Count > 0);
        string[][] deletions =
        [
            ["models", "delete", model],
            ["scenarios", "delete", "own"],
            ["runs", "delete", server.Risk.ListRuns(finished).Runs[0].Id],
        ];

        foreach (string[] deletion in deletions)
        {
            Assert.Contains("is in use by run", (await Sandbox.RunAsync(deletion)).Error);
        }

        await Sandbox.SucceedAsync("runs", "cancel", study.Id);
        foreach (string[] deletion in deletions)
        {
            await Sandbox.SucceedAsync(deletion);
        }
    }

    [Fact]
    public async Task Pruning_spares_what_is_recent_pinned_or_running_and_expiry_does_the_same()
    {
        Server server = await UseOwnServerAsync();
        async Task<Run> RunAsync(params string[] lines) =>
            await server.EndAsync((await server.SubmitAsync(Sandbox.Spec(lines))).Id);
        Run old = await RunAsync(Trains);
        Run pinned = await RunAsync(Trains);
        Run recent = await RunAsync([.. TwoYears, "scenarios: {count: 300}"]);
        Run running = await server.SubmitAsync(Sandbox.Spec(Endless));
        await Sandbox.SucceedAsync("runs", "pin", pinned.Id);
        await AgeAsync(days: 40, old, pinned);
        async Task<string[]> RunsAsync() =>
            [.. (await server.Risk.ListRunsAsync(new())).Runs.Select(run => run.Id).Order()];
        async Task<string[]> ModelsAsync() =>
            [.. (await server.Metamodels.ListModelsAsync(new())).Models.Select(each => each.Id)];

        string trial = (
            await Sandbox.SucceedAsync("runs", "prune", "--older-than", "30", "--models", "--dry-run")
        ).Output;
        Assert.Matches($"(?s){old.Id}.*Model {old.Model}\n\nThis would delete 1 run and 1 model", trial);
        Assert.Equal(4, (await RunsAsync()).Length);

        await Sandbox.SucceedAsync("runs", "prune", "--older-than", "30", "--models");
        Assert.Equal(new[] { pinned.Id, recent.Id, running.Id }.Order(), await RunsAsync());
        Assert.Equal([pinned.Model], await ModelsAsync());
        Assert.Equal(300, Column(await StoredLossesAsync(pinned.Id)).Length);

        await Sandbox.SucceedAsync("runs", "unpin", pinned.Id);
        await Sandbox.SucceedAsync("runs", "cancel", running.Id);
        server.Process.Dispose();
        Sandbox.Environment["NESTOR_KEEP_DAYS"] = "30";
        server = await UseOwnServerAsync();
        await server.Process.PrintsAsync("Expired 1 runs and 0 models");
        Assert.Equal(new[] { recent.Id, running.Id }.Order(), await RunsAsync());
    }

    [Fact]
    public async Task A_pin_outlasts_its_run_and_a_resume_straight_after_a_cancel_holds()
    {
        Server server = await UseOwnServerAsync();
        string id = (
            await server.SubmitAsync(Sandbox.Spec("scenarios: {count: 300}", "procedure: {standard: {inner: 400}}"))
        ).Id;
        (await server.Http.PostAsync($"/v1/runs/{id}:pin", null)).EnsureSuccessStatusCode();

        await server.Risk.CancelRunAsync(new() { Id = id });
        await server.Risk.ResumeRunAsync(new() { Id = id });

        Run ended = await server.EndAsync(id);
        Assert.Equal((RunState.Succeeded, true), (ended.State, ended.Pinned));
        RpcException refusal = Assert.Throws<RpcException>(() => server.Operations.Prune(new()));
        Assert.StartsWith("older_than_days: must be given", refusal.Status.Detail);
    }

    /// <summary>Moves some runs' ends, and the making of their models, into the past.</summary>
    private async Task AgeAsync(int days, params Run[] runs)
    {
        using var database = new LocalDatabase(Sandbox.Data);
        var records = new SqliteRecordStore(database);
        var then = DateTimeOffset.UtcNow.AddDays(-days).ToTimestamp();
        async Task ChangeAsync<T>(string key, Action<T> change)
            where T : IMessage, new()
        {
            Entry entry;
            Stored stored;
            T record;
            do
            {
                entry = await records.GetAsync(key, default);
                stored = Stored.Parser.ParseFrom(entry.Value);
                record = Envelope.Unpack<T>(entry.Value);
                change(record);
            } while (
                await records.CompareAndSwapAsync(
                    key,
                    entry.Revision,
                    Envelope.Pack(record, stored.Blobs, stored.Manifests),
                    default
                )
                    is null
            );
        }

        foreach (Run run in runs)
        {
            await ChangeAsync<RunRecord>(RecordKeys.Runs + run.Id, record => record.Run.FinishTime = then);
            await ChangeAsync<ModelRecord>(RecordKeys.Models + run.Model, record => record.Model.CreateTime = then);
        }
    }
}
