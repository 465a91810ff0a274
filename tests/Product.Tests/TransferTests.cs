using System.Text.Json.Nodes;
using Nestor.Files;
using Nestor.Quant.Metamodels;

namespace Nestor.Product.Tests;

public class TransferTests : SandboxTest
{
    private const string Lstm = "kind: lstm, recurrent: [8, 3], dense: [16]";

    /// <summary>It is much quicker to fit than the default.</summary>
    private const string SmallSurface = "time_splines: 8, fund_splines: 16";

    private static readonly string Gmmb = "annuity: {rider: gmmb, period: month, term: 24, premium: 1000}",
        Near = TwoYears[0].Replace("0.04", "0.035");

    [Fact]
    public async Task A_small_pilot_learns_more_from_a_source_which_stays_as_it_was_and_is_remembered_once_deleted()
    {
        await UseOwnServerAsync();
        string source = await SourceAsync(Near),
            shown = await ShowAsync(source);
        Weights before = await WeightsAsync(source);
        JsonNode scratch = await AdaptAsync("method: scratch"),
            tuned = await AdaptAsync($"from: '{source}', method: fine_tune", procedure: "two_stage");
        Assert.InRange(Number(tuned, "audit.metamodel_true_mse"), 0, 0.8 * Number(scratch, "audit.true_mse"));
        Assert.InRange(Number(tuned, "audit.tail_recall"), 0.98, 1);

        string child = (string)tuned["model"],
            grandchild = (string)(await AdaptAsync($"from: '{child}', method: freeze", seed: 3))["model"];
        Weights parent = await WeightsAsync(child),
            frozen = await WeightsAsync(grandchild);
        Assert.Equal(parent["recurrent.0.weight_hh_l0"].Values, frozen["recurrent.0.weight_hh_l0"].Values);
        Assert.NotEqual(parent["dense.0.weight"].Values, frozen["dense.0.weight"].Values);
        Assert.NotEqual(before.Scalar("loss_sd"), parent.Scalar("loss_sd"));
        Assert.Equal(shown, await ShowAsync(source));

        foreach (string id in new[] { source, child, grandchild })
        {
            await Sandbox.SucceedAsync("models", "delete", id);
        }

        JsonNode imported = (
            await Sandbox.SucceedAsync("models", "import", $"{grandchild}.safetensors", "--json")
        ).Json;
        Assert.Equal(
            [$"1 {child} freeze", $"2 {source} fine_tune"],
            imported["ancestors"]
                .AsArray()
                .Select(ancestor => $"{ancestor["generation"]} {ancestor["id"]} {ancestor["method"]}")
        );
        Assert.Matches(
            $@"(?s)Ancestors +{child} .*{source} ",
            (await Sandbox.SucceedAsync("models", "show", grandchild)).Output
        );
        Assert.Contains(
            "multi_task needs its pilot",
            await RefusalAsync(Lstm, $"from: '{grandchild}', method: multi_task")
        );
    }

    [Fact]
    public async Task A_source_that_cannot_fit_is_refused_before_a_run_is_made()
    {
        await UseOwnServerAsync();
        Assert.Contains("transfer: has no source: no stored lstm", await RefusalAsync(Lstm, "method: fine_tune"));
        JsonNode alone = await AdaptAsync("", $"{Lstm}, epochs: 1");
        string id = (string)alone["model"];
        Assert.Contains("trained from scratch: no stored lstm", Warnings(alone));
        Assert.Matches(
            @":\d+: procedure.single_stage.metamodel.transfer.from: there is no model 'abc'",
            await RefusalAsync(Lstm, "from: abc")
        );
        Assert.Contains("is of kind lstm, and this metamodel rnn", await RefusalAsync("kind: rnn", $"from: '{id}'"));
        Assert.Contains(
            "has recurrent: [8, 3] and dense: [16], and this metamodel recurrent: [32, 4] and dense: [32]",
            await RefusalAsync("kind: lstm", $"from: '{id}'")
        );
        Assert.Contains("others[0]: there is no model", await RefusalAsync(Lstm, $"from: '{id}', others: [abc]"));
        Assert.Single((await Sandbox.SucceedAsync("runs", "list", "--json")).Json["runs"].AsArray());

        // Its scores on its own scenarios would be in-sample.
        Assert.Contains("has no source", await RefusalAsync(Lstm, "method: fine_tune"));
        Assert.Contains(
            "nothing is held out",
            Warnings(await AdaptAsync($"from: '{id}', method: freeze", $"{Lstm}, epochs: 1"))
        );
    }

    [Fact]
    public async Task Scenarios_that_a_source_has_learnt_are_warned_of_even_through_a_head_or_an_ancestor()
    {
        await UseOwnServerAsync();
        const string Fnn = "kind: fnn, epochs: 3";
        string clean = await SourceAsync(Near, Fnn);
        JsonNode together = await AdaptAsync("method: multi_task", Fnn);
        Assert.DoesNotContain("same scenarios", Warnings(together));
        Assert.Equal(
            [clean],
            (await AdaptAsync("method: freeze", Fnn))["metamodel"]
                ["transfer"]["ranking"]
                .AsArray()
                .Select(each => (string)each["id"])
        );

        string head = (string)together["metamodel"]["transfer"]["heads"][0],
            heir = (string)(await AdaptAsync($"from: '{head}', method: freeze", Fnn, seed: 3))["model"];
        Assert.Single(Warnings(await AdaptAsync($"from: '{heir}', method: freeze", Fnn)).Split('\n'), warning =>
            warning.Contains("nothing is held out")
        );
        Assert.Contains(
            "same scenarios, for another contract",
            Warnings(await AdaptAsync("method: freeze", Fnn, seed: 1, contract: Gmmb))
        );
    }

    [Fact]
    public async Task A_study_ranks_only_the_sources_of_each_repetition_and_refuses_at_once_when_none_fits()
    {
        await UseOwnServerAsync();
        string[] lines =
        [
            .. TwoYears,
            "scenarios: {count: 200}",
            $"procedure: {{single_stage: {{metamodel: {{{SmallSurface}, transfer: {{method: fine_tune}}}}}}}}",
        ];
        Child unfit = await Sandbox.RunAsync(
            "run",
            Sandbox.Spec([
                .. lines,
                "study: {sources: [{name: a, set: {procedure.single_stage.metamodel.time_splines: 9}}]}",
            ]),
            "--check"
        );
        Assert.Contains("has no source", unfit.Error);

        await ResultAsync([.. lines, "study: {repetitions: 4, sources: [{name: a, set: {annuity.ratchet: false}}]}"]);
        JsonNode[] models = [.. (await Sandbox.SucceedAsync("models", "list", "--json")).Json["models"].AsArray()];
        Assert.Equal(
            Enumerable.Repeat(1_000_000ul, 4),
            models
                .Where(model => model["transfer"] is not null)
                .Select(model =>
                    (ulong)models.Single(source => (string)source["id"] == (string)model["transfer"]["source"])["seed"]
                    - (ulong)model["seed"]
                )
        );
    }

    [Fact]
    public async Task Auto_ranks_the_registry_reports_every_trial_and_does_not_follow_a_harmful_source()
    {
        await UseOwnServerAsync();
        string near = await SourceAsync(Near),
            dead = await SourceAsync(Gmmb, $"{Lstm}, epochs: 2, optimizer: {{learning_rate: 5, weight_decay: 0}}");
        JsonNode result = await AdaptAsync("method: auto"),
            transfer = result["metamodel"]["transfer"];
        JsonNode[] trials = [.. transfer["trials"].AsArray()];
        Assert.Equal([near, dead], transfer["ranking"].AsArray().Select(each => (string)each["id"]));
        Assert.Equal(
            ["scratch", "fine_tune", "freeze", "freeze", "multi_task"],
            trials.Select(trial => (string)trial["method"])
        );
        JsonNode best = trials.MinBy(trial => Number(trial, "held_out_mse"));
        Assert.Equal((best, near), (trials.Single(trial => (bool)trial["chosen"]), (string)transfer["source"]));
        JsonNode alone = await AdaptAsync(
            $"from: '{near}', method: {best["method"]}{(best["layers"] is { } layers ? $", layers: {layers}" : "")}"
        );
        Assert.Equal((string)alone["metamodel"]["weights_sha256"], (string)result["metamodel"]["weights_sha256"]);
        Assert.Matches(
            @"scratch +\S+ +worse by \S+ ± ",
            (await Sandbox.SucceedAsync("runs", "show", (string)result["id"])).Output
        );

        JsonNode guarded = (await AdaptAsync($"from: '{dead}'"))["metamodel"];
        Assert.Equal(("scratch", null), ((string)guarded["transfer"]["method"], guarded["ancestors"]));
    }

    [Theory]
    [InlineData(Lstm, "recurrent.1.weight_ih_l0")]
    [InlineData("kind: fnn", "dense.1.weight")]
    public async Task Multi_task_gives_each_contract_a_model_and_combined_tunes_the_nearest_head(
        string network,
        string shared
    )
    {
        await UseOwnServerAsync();
        string near = await SourceAsync(Near, $"{network}, epochs: 5"),
            gmmb = await SourceAsync(Gmmb, $"{network}, epochs: 5");
        JsonNode together = (await AdaptAsync($"from: '{near}', others: ['{gmmb}'], method: multi_task", network))[
            "metamodel"
        ];
        string[] heads = [.. together["transfer"]["heads"].AsArray().Select(id => (string)id)];
        Assert.Equal([near, gmmb], together["ancestors"].AsArray().Select(ancestor => (string)ancestor["id"]));
        JsonNode served = await ResultAsync(
            Gmmb,
            "scenarios: {count: 2000}",
            $"procedure: {{single_stage: {{metamodel: {{model: '{heads[1]}'}}}}}}"
        );
        Assert.InRange(Number(served, "audit.true_mse"), 0, 0.5);

        JsonNode combined = (
            await AdaptAsync(
                $"from: '{together["id"]}', method: combined",
                network,
                contract: Gmmb.Replace("}", ", gross_fee: 0.001}")
            )
        )["metamodel"];
        Assert.Equal(
            (heads[1], 3),
            ((string)combined["transfer"]["source"], combined["transfer"]["ranking"].AsArray().Count)
        );
        Assert.Equal(
            (await WeightsAsync((string)together["id"]))[shared].Values,
            (await WeightsAsync((string)combined["id"]))[shared].Values
        );
    }

    [Fact]
    public async Task A_study_trains_its_sources_afresh_in_each_repetition_and_a_surface_gains_from_its_prior()
    {
        await UseOwnServerAsync();
        JsonNode study = await ResultAsync([
            .. TwoYears,
            "scenarios: {count: 3000}",
            "procedure: {single_stage: {pilot_scenarios: 60, pilot_inner: 1, metamodel: {"
                + SmallSurface
                + ", transfer: {from: near}}}}",
            "study: {repetitions: 3, sweep: [{field: procedure.single_stage.metamodel.transfer.method, values: [scratch, fine_tune, auto]}], sources: ["
                + "{name: gbm, set: {market.gbm: {drift: 0.005, volatility: 0.045}, procedure: {single_stage: {metamodel: {"
                + SmallSurface
                + "}}}}},"
                + "{name: near, set: {annuity.withdrawal_rate: 0.039, procedure: {single_stage: {metamodel: {"
                + SmallSurface
                + ", transfer: {from: gbm, method: fine_tune}}}}}}]}",
        ]);
        Assert.All(Enumerable.Range(1, 2), cell =>
            Assert.InRange(
                Number(study, $"study.cells.{cell}.true_mse.value"),
                0,
                Number(study, "study.cells.0.true_mse.value") / 2
            )
        );
        JsonNode[] models = [.. (await Sandbox.SucceedAsync("models", "list", "--json")).Json["models"].AsArray()];
        Assert.Equal((15, 9), (models.Length, models.DistinctBy(model => (ulong)model["seed"]).Count()));
        await Sandbox.SucceedAsync("runs", "delete", (string)study["id"]);
        Assert.Equal(2, (await Sandbox.RunAsync("runs", "show", (string)models[^1]["run_id"])).ExitCode);
    }

    [Fact]
    public async Task On_nats_a_killed_auto_keeps_its_finished_trials_and_a_source_keeps_its_file_after_its_run_is_deleted()
    {
        var random = new Random(1);
        Sandbox.Write(
            "s.csv",
            string.Join(
                '\n',
                Enumerable
                    .Range(0, 1500)
                    .Select(_ =>
                        $"1,{string.Join(',', Enumerable.Range(0, 24).Select(_ => 0.93 + (0.15 * random.NextDouble())))}"
                    )
            )
        );
        using Cluster cluster = await Cluster.StartAsync(Sandbox, workers: 1);
        Child first = await cluster.AddMetamodelsAsync();
        string[] remote = ["--server", cluster.Gateway.Url];
        JsonNode source = (
            await Sandbox.SucceedAsync([
                "run",
                Sandbox.Spec(
                    Near,
                    "scenarios: {file: s.csv}",
                    $"procedure: {{single_stage: {{metamodel: {{{Lstm}, epochs: 3}}}}}}"
                ),
                "--json",
                .. remote,
            ])
        ).Json;
        await Sandbox.SucceedAsync(["runs", "delete", (string)source["id"], .. remote]);

        string spec = Sandbox.Spec(Target($"from: '{source["model"]}'", $"{Lstm}, epochs: 150, patience: 150"));
        Run run = await cluster.Gateway.SubmitAsync(spec);
        await cluster.Gateway.UntilAsync(run.Id, now =>
            System.Text.RegularExpressions.Regex.IsMatch(now.Progress?.Stage ?? "", "trial [2-5]")
        );
        first.Signal("KILL");
        Child second = await cluster.AddMetamodelsAsync();
        Model resumed = (await cluster.Gateway.EndAsync(run.Id)).Metamodel;
        Assert.Equal("150", await second.PrintsAsync(@"at epoch (\d+),"));
        Assert.Equal(5, resumed.Transfer.Trials.Count(trial => trial.HasHeldOutMse));
        Assert.Equal(
            resumed.WeightsSha256,
            (await cluster.Gateway.EndAsync((await cluster.Gateway.SubmitAsync(spec)).Id)).Metamodel.WeightsSha256
        );
    }

    private static string[] Target(
        string transfer,
        string network,
        string procedure = "single_stage",
        int seed = 2,
        string contract = null
    ) =>
        [
            contract ?? TwoYears[0],
            TwoYears[1],
            $"seed: {seed}",
            "scenarios: {count: 3000}",
            $"procedure: {{{procedure}: {{pilot_scenarios: 200, metamodel: {{{network}, transfer: {{{transfer}}}}}}}}}",
        ];

    private Task<JsonNode> AdaptAsync(
        string transfer,
        string network = Lstm,
        string procedure = "single_stage",
        int seed = 2,
        string contract = null
    ) => ResultAsync(Target(transfer, network, procedure, seed, contract));

    private async Task<string> RefusalAsync(string network, string transfer)
    {
        Child run = await Sandbox.RunAsync("run", Sandbox.Spec(Target(transfer, network)));
        Assert.Equal(2, run.ExitCode);
        return run.Error;
    }

    private async Task<string> SourceAsync(
        string contract,
        string network = Lstm + ", epochs: 25, optimizer: {learning_rate: 0.01}"
    ) =>
        (string)
            (
                await ResultAsync(
                    contract,
                    "scenarios: {count: 8000}",
                    $"procedure: {{single_stage: {{metamodel: {{{network}}}}}}}"
                )
            )["model"];

    private async Task<string> ShowAsync(string id) =>
        (await Sandbox.SucceedAsync("models", "show", id, "--json")).Output;

    private async Task<Weights> WeightsAsync(string id)
    {
        await Sandbox.SucceedAsync("models", "export", id);
        return Safetensors.Read(await File.ReadAllBytesAsync(Sandbox.At($"{id}.safetensors"))).Weights;
    }
}
