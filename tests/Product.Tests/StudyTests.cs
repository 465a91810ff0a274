using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class StudyTests(SharedServer shared) : SharedServerTest(shared)
{
    [Fact]
    public async Task The_table_is_that_of_the_same_runs_made_one_by_one()
    {
        await UseOwnServerAsync();
        const string Study =
            "study: {repetitions: 3, sweep: [{field: procedure.standard.inner, values: [2, 50]}, {field: hedge.cost, values: [0, 0.01]}]}";
        string[] lines = [.. TwoYears, "scenarios: {count: 1000}", "hedge: {strategy: delta}"];
        JsonNode study = (
            await Sandbox.SucceedAsync("run", Sandbox.Spec([.. lines, "seed: 5", Study]), "--json", "--table", "t.csv")
        ).Json;
        List<double> errors = [];
        for (int seed = 5; seed < 8; seed++)
        {
            errors.Add(
                Number(
                    await ResultAsync([.. lines, $"seed: {seed}", "procedure: {standard: {inner: 50}}"]),
                    "measures.0.error"
                )
            );
        }

        double bias = errors.Average(),
            variance = errors.Sum(error => (error - bias) * (error - bias)) / 2;
        string[][] table = [.. File.ReadAllLines(Sandbox.At("t.csv")).Select(line => line.Split(','))];
        Assert.Equal(
            ["procedure.standard.inner hedge.cost", "2 0", "2 0.01", "50 0", "50 0.01"],
            table.Select(row => $"{row[0]} {row[1]}")
        );
        foreach (
            var (column, expected) in new[]
            {
                ("bias", bias),
                ("bias_se", Math.Sqrt(variance / 3)),
                ("variance", variance),
                ("mse", errors.Average(error => error * error)),
            }
        )
        {
            Assert.Equal(expected, double.Parse(table[3][Array.IndexOf(table[0], column)]), 1e-9);
        }

        Assert.InRange(Number(study, "study.cells.0.measures.0.bias.value"), 5 * bias, double.MaxValue);
        string id = (string)study["id"];
        Assert.Matches(@"50 +0\.01 +\d.* ± ", (await Sandbox.SucceedAsync("runs", "show", id)).Output);
        JsonArray children = (await Sandbox.SucceedAsync("runs", "list", "--study", id, "--json"))
            .Json["runs"]
            .AsArray();
        Assert.Equal(
            (12, 4),
            (children.Count, (await Sandbox.SucceedAsync("runs", "list", "--json")).Json["runs"].AsArray().Count)
        );
        await Sandbox.SucceedAsync("runs", "delete", id);
        Assert.Equal(2, (await Sandbox.RunAsync("runs", "show", (string)children[0]["id"])).ExitCode);
    }

    [Fact]
    public async Task Runs_that_differ_only_in_their_margin_share_a_model_and_a_reference_gives_the_bias()
    {
        await UseOwnServerAsync();
        JsonNode study = await ResultAsync([
            .. TwoYears,
            "scenarios: {count: 2000}",
            "procedure: {two_stage: {inner: 200, metamodel: {kind: quadratic}}}",
            "study: {repetitions: 2, reference: [10], sweep: [{field: procedure.two_stage.safety_margin, values: [0, 0.05, 0.2]}]}",
        ]);
        double[] recalls =
        [
            .. Enumerable.Range(0, 3).Select(cell => Number(study, $"study.cells.{cell}.tail_recall.value")),
        ];
        Assert.True(recalls[0] < recalls[1] && recalls[1] < recalls[2]);
        Assert.Equal(
            Number(study, "study.cells.1.measures.0.value.value") - 10,
            Number(study, "study.cells.1.measures.0.bias.value"),
            1e-9
        );
        Assert.Equal(2, (await Sandbox.SucceedAsync("models", "list", "--json")).Json["models"].AsArray().Count);
    }

    [Fact]
    public async Task Files_can_be_swept_and_a_run_that_fails_is_counted_and_left_out()
    {
        Sandbox.Write("a.csv", "1,0.9\n");
        Sandbox.Write("b.csv", "1,0.8\n");
        JsonNode files = await ResultAsync(
            "market: {per: year, rate: 0, gbm: {drift: 0, volatility: 0.2}}",
            "annuity: {rider: gmmb, period: year, term: 1, premium: 100}",
            "hedge:",
            "measures: [mean]",
            "study: {repetitions: 1, sweep: [{field: scenarios, values: [{file: a.csv}, {file: b.csv}]}]}"
        );
        Assert.Equal(
            [10, 20],
            Enumerable
                .Range(0, 2)
                .Select(cell => Math.Round(Number(files, $"study.cells.{cell}.measures.0.value.value"), 9))
        );

        JsonNode study = await ResultAsync([
            .. TwoYears,
            "scenarios: {count: 500}",
            "procedure: {single_stage: {metamodel: {kind: fnn, epochs: 2, optimizer: {kind: sgd, clip: 0}}}}",
            "study: {repetitions: 1, sweep: [{field: procedure.single_stage.metamodel.optimizer.learning_rate, values: [0.01, 1e6]}]}",
        ]);
        Assert.Equal((1, 1), (Number(study, "study.cells.0.succeeded"), Number(study, "study.cells.1.failed")));
        Assert.Contains("Training diverged", Warnings(study));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("KILL")]
    public async Task A_study_that_is_stopped_goes_on_without_making_its_finished_runs_again(string signal)
    {
        UseNoServer();
        string spec = Sandbox.Spec(
            "scenarios: {count: 300}",
            "procedure: {standard: {inner: 100, sampling: antithetic}}",
            "study: {repetitions: 8}"
        );
        Child run = Sandbox.Start("run", spec, "--threads", "1");
        string id = await run.PrintsAsync(@"(\w+) [█░]+ .* [1-6] of 8 runs done");
        run.Signal(signal);
        await run.ExitAsync();
        async Task<JsonNode[]> ChildrenAsync() =>
            [.. (await Sandbox.SucceedAsync("runs", "list", "--study", id, "--json")).Json["runs"].AsArray()];
        JsonNode[] stopped = await ChildrenAsync();
        Assert.True(signal == "KILL" || stopped.All(child => (string)child["state"] is "succeeded" or "cancelled"));
        string finished = (string)stopped.First(child => (string)child["state"] == "succeeded")["id"],
            before = (await Sandbox.SucceedAsync("runs", "show", finished, "--json")).Output;

        Assert.Equal(
            8,
            Number((await Sandbox.SucceedAsync("runs", "resume", id, "--json")).Json, "study.cells.0.succeeded")
        );
        Assert.Equal(
            (8, before),
            ((await ChildrenAsync()).Length, (await Sandbox.SucceedAsync("runs", "show", finished, "--json")).Output)
        );
    }
}
