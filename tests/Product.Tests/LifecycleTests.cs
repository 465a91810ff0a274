using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class LifecycleTests : SandboxTest
{
    private const string Started = @"([0-9a-f]{12}) [█░]+ .* left";

    /// <summary>Long enough on one thread to print its progress and be stopped part-way.</summary>
    private string Medium =>
        Sandbox.Spec("scenarios: {count: 1000}", "procedure: {standard: {inner: 200, sampling: antithetic}}");

    [Fact]
    public async Task Ctrl_C_cancels_and_a_resumed_run_has_the_same_losses()
    {
        Child run = Sandbox.Start("run", Medium, "--threads", "1", "--json");
        string id = await run.PrintsAsync(Started);
        run.Signal("INT");
        Assert.Equal((1, "cancelled"), ((await run.ExitAsync()).ExitCode, (string)run.Json["state"]));
        await Sandbox.SucceedAsync("runs", "resume", id);
        Assert.Equal(await Sandbox.LossesAsync(Medium), await StoredLossesAsync(id));
    }

    [Fact]
    public async Task Only_a_server_or_resume_takes_over_a_crashed_run()
    {
        Child run = Sandbox.Start("run", Medium, "--threads", "1");
        string id = await run.PrintsAsync(Started);
        run.Signal("KILL");
        Child watch = await Sandbox.RunAsync("runs", "watch", id);
        Assert.Equal(1, watch.ExitCode);
        Assert.Contains($"nestor runs resume {id}", watch.Error);
        string expected = await Sandbox.LossesAsync(Medium);
        Assert.Equal("interrupted", (string)(await Sandbox.SucceedAsync("runs", "show", id, "--json")).Json["state"]);

        using Server server = await Server.UpAsync(Sandbox);
        await server.UntilAsync(id, seen => seen.State == RunState.Succeeded);
        Assert.Equal(expected, await StoredLossesAsync(id));
    }

    [Fact]
    public async Task Sigterm_leaves_a_run_for_resume()
    {
        Child run = Sandbox.Start("run", Medium, "--threads", "1");
        string id = await run.PrintsAsync(Started);
        run.Signal("TERM");
        Assert.Equal(1, (await run.ExitAsync()).ExitCode);
        JsonNode resumed = (await Sandbox.SucceedAsync("runs", "resume", "--json")).Json;
        Assert.Equal((id, "succeeded"), ((string)resumed["id"], (string)resumed["state"]));
    }

    [Fact]
    public async Task Another_command_can_cancel_a_run_and_only_then_delete_it()
    {
        Child run = Sandbox.Start("run", Sandbox.Spec(Endless), "--threads", "1");
        string id = await run.PrintsAsync(Started);
        Assert.Contains("Cancel it first", (await Sandbox.RunAsync("runs", "delete", id)).Error);
        await Sandbox.SucceedAsync("runs", "cancel", id);
        Assert.Equal(1, (await run.ExitAsync()).ExitCode);
        await Sandbox.SucceedAsync("runs", "delete", id);
        Assert.Equal(2, (await Sandbox.RunAsync("runs", "show", id)).ExitCode);
    }

    [Fact]
    public async Task Commands_and_a_server_share_a_new_data_folder()
    {
        string spec = Sandbox.Spec("scenarios: {count: 2000}", "procedure: {standard: {inner: 10}}");
        Task<string[]> runs = Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Sandbox.LossesAsync(spec)));
        using Server server = await Server.UpAsync(Sandbox);
        Assert.Single((await runs).Distinct());
        await Wait.UntilAsync("the server lists them", () =>
            server.Risk.ListRuns(new()).Runs.Count(run => run.State == RunState.Succeeded) == 4
        );
    }

    [Fact]
    public async Task Deleting_a_run_frees_the_blobs_that_no_other_uses()
    {
        string first = (string)(await ResultAsync("scenarios: {count: 100}"))["id"],
            second = (string)(await ResultAsync("scenarios: {count: 100}"))["id"];
        await Sandbox.SucceedAsync("runs", "delete", first);
        Assert.Equal(100, Column(await StoredLossesAsync(second)).Length);
        await Sandbox.SucceedAsync("runs", "delete", second);
        Assert.Empty(Directory.GetFiles(Path.Combine(Sandbox.Data, "blobs")));
    }
}
