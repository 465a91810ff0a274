using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Grpc.Core;

namespace Nestor.Product.Tests;

public class MetamodelTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Heston =
        "market: {per: year, rate: 0.02, heston: {drift: 0.06, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.4, correlation: -0.7}}";
    private const string Many = "scenarios: {count: 8000}";

    [Fact]
    public async Task Two_stage_finds_the_cvar_of_the_standard_procedure_on_any_threads_for_a_fraction_of_its_steps()
    {
        JsonNode standard = await ResultAsync([.. TwoYears, Many, "procedure: {standard: {inner: 1000}}"]),
            staged = await ResultAsync([.. TwoYears, Many, "procedure: two_stage"]);
        Assert.Equal(Number(standard, "measures.0.value"), Number(staged, "measures.0.value"), 0.02);
        Assert.Equal(
            Number(staged, "budget.path_steps") / Number(standard, "budget.path_steps"),
            Number(staged, "budget.share_of_standard"),
            1e-12
        );
        Assert.InRange(Number(staged, "budget.share_of_standard"), 0.05, 0.12);
        Assert.Equal((1, ""), (Number(staged, "audit.tail_recall"), Warnings(staged)));
        Assert.InRange(Number(staged, "second_stage.miss_chance"), 0, 0.1);

        string id = (string)staged["id"],
            losses = await StoredLossesAsync(id);
        Assert.Equal(Number(staged, "measures.0.value"), Column(losses).OrderDescending().Take(400).Average(), 1e-9);
        JsonNode replay = (
            await Sandbox.SucceedAsync(
                "runs",
                "show",
                id,
                "--scenario",
                (string)staged["distribution"]["worst"][0]["scenario"],
                "--json"
            )
        ).Json;
        Assert.Equal(Column(losses).Max(), Number(replay, "dates.24.cumulative_loss"));
        Sandbox.Environment["DOTNET_EnableAVX512"] = "0";
        Assert.Equal(
            losses,
            await Sandbox.LossesAsync(Sandbox.Spec([.. TwoYears, Many, "procedure: two_stage"]), "--threads", "5")
        );
    }

    [Theory]
    [InlineData("single_stage: {metamodel: {kind: linear}}", "auto", "makes the 95% CVaR too low")]
    [InlineData("single_stage: {metamodel: {kind: linear}}", "sampled", "makes the 95% CVaR too low")]
    [InlineData("single_stage: {metamodel: {kind: linear}}", "none", "likely too low")]
    [InlineData(
        "single_stage: {metamodel: {kind: linear}, pilot_inner: 1}",
        "none",
        "Nothing shows that the metamodel is accurate"
    )]
    [InlineData(
        "single_stage: {metamodel: {kind: quadratic}, pilot_scenarios: 21}",
        "none",
        "Nothing shows that the metamodel is accurate"
    )]
    [InlineData("two_stage: {metamodel: {kind: linear}, safety_margin: 0.05}", "none", "probably missed")]
    public async Task A_poor_metamodel_is_warned_of(string procedure, string audit, string warning) =>
        Assert.Contains(
            warning,
            Warnings(await ResultAsync([.. TwoYears, Many, $"procedure: {{{procedure}}}", $"audit: {audit}"]))
        );

    [Fact]
    public async Task Without_a_margin_a_poor_metamodel_costs_steps_and_not_accuracy()
    {
        JsonNode result = await ResultAsync([
            .. TwoYears,
            "scenarios: {count: 3000}",
            "procedure: {two_stage: {metamodel: {kind: linear}}}",
        ]);
        Assert.InRange(Number(result, "second_stage.safety_margin"), 0.5, 1);
        Assert.InRange(Number(result, "audit.tail_recall"), 0.99, 1);
        Assert.Contains("safety margin grew", Warnings(result));
    }

    [Theory]
    [InlineData("single_stage: {metamodel: {kind: quadratic}}")]
    [InlineData("single_stage: {pilot_inner: 1, pilot_scenarios: 1000}")]
    [InlineData("two_stage: {metamodel: {kind: quadratic}, safety_margin: 0.02}")]
    public async Task The_sampled_audit_agrees_with_the_exact_one(string procedure)
    {
        string[] lines = [.. TwoYears, Many, $"procedure: {{{procedure}}}"];
        JsonNode exact = await ResultAsync(lines),
            sampled = await ResultAsync([.. lines, "audit: sampled", "audit_sample: {scenarios: 900}"]);
        Assert.Equal(Number(exact, "measures.0.value"), Number(sampled, "measures.0.value"));
        foreach (string figure in new[] { "audit.true_mse", "audit.bias", "audit.tail_recall", "measures.0.error" })
        {
            Assert.Equal(
                Number(exact, figure),
                Number(sampled, figure),
                4 * Number(sampled, $"{figure}_standard_error")
            );
        }

        Assert.InRange(Number(sampled, "audit.true_mse_standard_error") / Number(exact, "audit.true_mse"), 0, 0.3);
        foreach (
            var (figure, room) in new[]
            {
                ("pearson", 0.06),
                ("spearman", 0.06),
                ("margins.5.tail_recall", 0.12),
                ("margins.5.cvar", 3),
                ("qq.13.true_loss", 1.5),
            }
        )
        {
            Assert.Equal(Number(exact, $"audit.{figure}"), Number(sampled, $"audit.{figure}"), room);
        }
    }

    [Fact]
    public async Task Heston_gets_two_stage_by_default_and_agrees_with_the_standard_procedure()
    {
        JsonNode staged = await ResultAsync([.. TwoYears, Heston, "scenarios: {count: 4000}", "procedure:"]);
        JsonNode standard = await ResultAsync([
            .. TwoYears,
            Heston,
            "scenarios: {count: 4000}",
            "procedure: {standard: {inner: 1000}}",
            "audit: none",
        ]);
        Assert.Contains("two_stage on the delta surface", (string)staged["procedure_choice"]);
        Assert.Equal(("sampled", ""), ((string)staged["audit"]["method"], Warnings(staged)));
        Assert.Equal(Number(standard, "measures.0.value"), Number(staged, "measures.0.value"), 0.05);
        Assert.InRange(Number(staged, "audit.metamodel_true_mse"), 0, 0.02);
        Assert.Contains(
            "No metamodel is trained",
            Warnings(await ResultAsync([.. TwoYears, Heston, "scenarios: {count: 3}", "procedure:"]))
        );
    }

    [Theory]
    [InlineData("delta_surface", 0.01)]
    [InlineData("lstm, epochs: 12", 0.25)]
    public async Task A_stored_model_moves_between_folders_and_serves_new_scenarios_with_no_pilot(
        string kind,
        double mostError
    )
    {
        await UseOwnServerAsync();
        JsonNode first = await ResultAsync([
            .. TwoYears,
            Many,
            $"procedure: {{single_stage: {{pilot_inner: 100, metamodel: {{kind: {kind}}}}}}}",
        ]);
        string id = (string)first["model"],
            use = $"procedure: {{single_stage: {{metamodel: {{model: '{id}'}}}}}}",
            losses = await StoredLossesAsync((string)first["id"]);
        JsonNode model = (await Sandbox.SucceedAsync("models", "show", id, "--json")).Json;
        Assert.Equal(
            (Number(first, "audit.true_mse"), 7200, 1),
            (Number(model, "scores.true_mse"), Number(model, "data.training"), Number(model, "seed"))
        );
        await Sandbox.SucceedAsync("models", "export", id, "m.safetensors");
        await Sandbox.SucceedAsync("models", "delete", id);
        Assert.Contains("no model", (await Sandbox.RunAsync("run", Sandbox.Spec([.. TwoYears, use]))).Error);
        await Sandbox.SucceedAsync("runs", "show", (string)first["id"], "--scenario", "1");

        Sandbox.Environment["NESTOR_DATA"] = Sandbox.At("other");
        await UseOwnServerAsync();
        Assert.Equal(
            $"{id}\n{id}\n",
            (await Sandbox.SucceedAsync("models", "import", "m.safetensors")).Output
                + (await Sandbox.SucceedAsync("models", "import", "m.safetensors")).Output
        );
        Assert.Contains(id, (await Sandbox.SucceedAsync("models", "list")).Output);
        Assert.Equal(losses, await Sandbox.LossesAsync(Sandbox.Spec([.. TwoYears, Many, use])));
        JsonNode fresh = await ResultAsync([.. TwoYears, Many, use, "seed: 2"]);
        Assert.Equal((0, id), (Number(fresh, "budget.path_steps"), (string)fresh["model"]));
        Assert.InRange(Number(fresh, "audit.true_mse"), 0, mostError);

        Child other = await Sandbox.RunAsync("run", Sandbox.Spec(TwoYears[0].Replace("0.04", "0.03"), use));
        Assert.Equal(2, other.ExitCode);
        Assert.Matches(
            @":\d+: procedure.single_stage.metamodel.model: .*annuity.withdrawal_rate is 0.03 here and 0.04 in the model",
            other.Error
        );
    }

    [Fact]
    public async Task A_file_that_is_not_an_exported_model_is_refused_with_the_cause()
    {
        string id = (string)
            (await ResultAsync([.. TwoYears, "scenarios: {count: 100}", "procedure: single_stage"]))["model"];
        await Sandbox.SucceedAsync("models", "export", id, "m");
        string sound = File.ReadAllText(Sandbox.At("m"), System.Text.Encoding.Latin1);
        foreach (
            var (content, cause) in new[]
            {
                ("\u0080\u0004cos\nsystem\n(S'touch ran'\ntR.", "can run code"),
                (sound[..^8], "cut short"),
                (sound[..^8] + new string('\0', 8), "damaged"),
                (sound.Replace("0.04", "0.03"), "edited"),
                (sound + "junk", "belong to no array"),
                (sound.Replace("\"nestor.format\":\"1\"", "\"nestor.format\":\"9\""), "newer Nestor"),
                (sound.Replace("[18,28,2]", "[28,18,2]"), "shape"),
                (sound.Replace("nestor.model", "other..model"), "no description"),
            }
        )
        {
            File.WriteAllText(Sandbox.At("bad"), content, System.Text.Encoding.Latin1);
            Child import = await Sandbox.RunAsync("models", "import", "bad");
            Assert.Equal(2, import.ExitCode);
            Assert.Matches($"^bad: .*{cause}", import.Error);
        }
    }

    [Fact]
    public async Task A_missing_gpu_is_refused_and_a_training_that_diverges_fails_with_the_cause()
    {
        UseNoServer();
        const string Wild =
            "procedure: {single_stage: {metamodel: {kind: fnn, optimizer: {kind: sgd, learning_rate: 1e6, clip: 0}}}}";
        Sandbox.Environment["CUDA_VISIBLE_DEVICES"] = "";
        Child gpu = await Sandbox.RunAsync("run", Sandbox.Spec([.. TwoYears, Many, Wild, "device: cuda"])),
            wild = await Sandbox.RunAsync("run", Sandbox.Spec([.. TwoYears, Many, Wild]));
        Assert.Equal((2, 1), (gpu.ExitCode, wild.ExitCode));
        Assert.Matches(@":\d+: device: cuda was asked for, and no GPU", gpu.Error);
        Assert.Matches("failed. Training diverged: .* epoch 1.*learning_rate", wild.Error);
    }

    [Fact]
    public async Task Training_is_reported_cancelled_and_killed_and_goes_on_from_its_checkpoint_to_the_same_weights()
    {
        UseNoServer();
        string spec = Sandbox.Spec([
            .. TwoYears,
            "scenarios: {count: 3000}",
            "procedure: {single_stage: {pilot_inner: 10, metamodel: {kind: lstm, epochs: 40, patience: 40}}}",
        ]);
        Child run = Sandbox.Start("run", spec, "--threads", "1");
        string id = await run.PrintsAsync(@"(\w+) epoch 2: training error");
        run.Signal("INT");
        Assert.Contains("was cancelled", (await run.ExitAsync()).Error);
        Child resumed = Sandbox.Start("runs", "resume", id, "--threads", "1");
        await resumed.PrintsAsync("epoch 14:");
        resumed.Signal("KILL");
        JsonNode before = (await Sandbox.SucceedAsync("runs", "show", id, "--json")).Json,
            after = (await Sandbox.SucceedAsync("runs", "resume", id, "--json")).Json;
        Assert.InRange(before["progress"]["curve"].AsArray().Count, 14, 39);

        // An epoch that was trained again would have taken another time.
        Assert.Equal(Number(before, "progress.curve.13.seconds"), Number(after, "metamodel.curve.13.seconds"));
        Assert.Equal(
            (string)(await Sandbox.SucceedAsync("run", spec, "--json")).Json["metamodel"]["weights_sha256"],
            (string)after["metamodel"]["weights_sha256"]
        );
    }

    [Fact]
    public async Task On_nats_a_run_waits_for_the_service_and_another_replica_takes_up_a_killed_training()
    {
        string spec = Sandbox.Spec([
            .. TwoYears,
            "scenarios: {count: 3000}",
            "procedure: {two_stage: {pilot_inner: 10, inner: 100, metamodel: {kind: lstm, epochs: 40, patience: 40}}}",
        ]);
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1, ownExecutables: true);
        Run surface = await cluster.Gateway.SubmitAsync(
            Sandbox.Spec([.. TwoYears, "scenarios: {count: 100}", "procedure: single_stage"])
        );
        await cluster.Gateway.UntilAsync(surface.Id, run => run.Progress.Stage == "waiting for the metamodels service");
        Child first = await cluster.AddMetamodelsAsync();
        Assert.Equal(RunState.Succeeded, (await cluster.Gateway.EndAsync(surface.Id)).State);
        Assert.DoesNotContain("libtorch", File.ReadAllText($"/proc/{first.Id}/maps"));

        Child client = Sandbox.Start("run", spec, "--server", cluster.Gateway.Url, "--losses", "out.csv", "--json");

        // Quick epochs are not all logged.
        int logged = int.Parse(await first.PrintsAsync(@"at epoch ([4-9]|\d\d),"));
        Assert.Contains("libtorch", File.ReadAllText($"/proc/{first.Id}/maps"));
        first.Signal("KILL");
        Child second = await cluster.AddMetamodelsAsync();
        await client.SucceedAsync();
        Assert.InRange(int.Parse(Regex.Match(second.Error, @"at epoch (\d+),").Groups[1].Value), logged, 39);
        Assert.Equal(await Sandbox.LossesAsync(spec), File.ReadAllText(Sandbox.At("out.csv")));

        using var events = cluster.Gateway.Risk.WatchEvents(new WatchEventsRequest());
        List<WatchEventsResponse> seen = await events
            .ResponseStream.ReadAllAsync()
            .TakeWhile(next => next.Event is not null)
            .ToListAsync();
        Assert.Equal(["delta_surface", "lstm"], seen.Select(next => next.Event.ModelRegistered?.Kind).OfType<string>());
    }
}
