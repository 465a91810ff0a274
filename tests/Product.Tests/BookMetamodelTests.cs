using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace Nestor.Product.Tests;

/// <summary>The single-stage and two-stage procedures on a book.</summary>
public class BookMetamodelTests : SharedServerTest
{
    private const string SmallPilot = "pilot_states: 4000, pilot_inner: 8";

    public BookMetamodelTests(SharedServer shared)
        : base(shared) => SmallBook.Write(Sandbox);

    [Theory]
    [InlineData("delta_rho", "")]
    [InlineData("delta", ", horizon: 6")]
    [InlineData("none", ", horizon: 4")]
    public async Task The_surface_gives_the_losses_of_brute_force(string strategy, string horizon)
    {
        string hedge = $"hedge: {{strategy: {strategy}}}";
        string[] simulated = ["procedure: {standard: {inner: 400}}", "measures: [{mean: {}}]", "audit: none"];

        var (_, truth) = await LossesAsync([hedge, $"scenarios: {{count: 60{horizon}}}", .. simulated]);
        var (run, losses) = await LossesAsync(hedge, $"scenarios: {{count: 400{horizon}}}");

        // Brute force's own noise is in this too.
        Assert.InRange(SquaredGap(truth, losses) / losses.Variance(), 0, 0.04);
        Assert.Equal(
            ("greek_surface", "sampled"),
            ((string)Field(run, "metamodel.kind"), (string)Field(run, "audit.method"))
        );
        AssertContributionsSum(run);
    }

    [Theory]
    [InlineData(SmallBook.Pilot, false)]
    [InlineData($"{SmallPilot}, metamodel: {{epochs: 12}}", true)]
    public async Task The_audit_finds_the_error_that_the_exact_engine_does_and_warns_of_a_poor_surface(
        string pilot,
        bool isPoor
    )
    {
        Sandbox.Write(
            "b.csv",
            "product,age,fund,guarantee,remaining\nM,60,900,1000,20\nD,80,1100,1000,30\nW,70,700,800,24\n"
        );
        string[] lines =
        [
            "market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}",
            "funds:",
            "greeks:",
            "hedge: {strategy: delta}",
            "scenarios: {count: 3000}",
            $"procedure: {{single_stage: {{{pilot}}}}}",
        ];

        JsonNode exact = await RunAsync(lines);
        JsonNode sampled = await RunAsync([.. lines, "audit: sampled", "audit_sample: {scenarios: 200}"]);

        Assert.Equal(isPoor, Number(exact, "audit.true_mse") > 0.02);
        Assert.Equal(
            Number(exact, "audit.true_mse"),
            Number(sampled, "audit.true_mse"),
            4 * Number(sampled, "audit.true_mse_standard_error")
        );
        Assert.Equal(
            Number(exact, "measures.0.error"),
            Number(sampled, "measures.0.error"),
            4 * Number(sampled, "measures.0.error_standard_error")
        );
        Assert.Equal(isPoor, Warnings(sampled).Contains("a larger pilot"));
    }

    [Fact]
    public async Task A_large_book_is_the_default_s_and_has_the_pilot_and_the_losses_of_its_few_kinds_of_policy()
    {
        const int Copies = 400;
        string[] lines =
        [
            "hedge: {strategy: delta_rho, cost: 0.002}",
            SmallBook
                .Lines()
                .Single(line => line.StartsWith("book:", StringComparison.Ordinal))
                .Replace("20000", "100"),
            "procedure: single_stage",
            "scenarios: {count: 100}",
        ];
        var (few, ofFew) = await LossesAsync(lines);
        SmallBook.Write(Sandbox, policies: 12 * Copies);

        var (many, ofMany) = await LossesAsync(lines);
        Child check = await Sandbox.SucceedAsync("run", SpecOf("procedure:", "scenarios: {count: 20000}"), "--check");

        Assert.InRange(PathSteps(many, "pilot") / PathSteps(few, "pilot"), 0.4, 2.5);
        Assert.InRange(SquaredGap(ofFew, [.. ofMany.Select(loss => loss / Copies)]) / ofFew.Variance(), 0, 0.06);
        AssertContributionsSum(many);
        Assert.Contains("single_stage on the Greek surface", check.Output.ReplaceLineEndings(" "));
    }

    [Fact]
    public async Task The_second_stage_gives_the_tail_of_the_standard_procedure()
    {
        string[] lines = ["hedge: {strategy: delta_rho, cost: 0.001}", "measures: [{cvar: 0.95}]", "audit: none"];

        JsonNode standard = await RunAsync([.. lines, "procedure: {standard: {inner: 64}}"]);
        JsonNode staged = await RunAsync([
            .. lines,
            $"procedure: {{two_stage: {{{SmallBook.Pilot}, inner: 64, miss_chance: 0.001}}}}",
        ]);

        Assert.Equal(Number(standard, "measures.0.value"), Number(staged, "measures.0.value"), 1e-6);
        Assert.InRange(Number(staged, "second_stage.scenarios"), 20, 300);
        AssertContributionsSum(staged);
    }

    [Theory]
    [InlineData("fnn")]
    [InlineData("rnn")]
    [InlineData("lstm")]
    public async Task A_network_reads_each_index_and_the_rate_and_learns_what_their_first_alone_cannot_give(string kind)
    {
        // The policy holds only the second index, and its liability at the horizon moves with the rate.
        Sandbox.Write("b.csv", "product,age,growth,mixed,guarantee,remaining\nM,60,0,800,1000,20\n");

        JsonNode run = await RunAsync(
            "funds: [{name: growth, mix: {stocks: 1}}, {name: mixed, mix: {bonds: 1}}]",
            "hedge: {strategy: none}",
            "scenarios: {count: 1500, horizon: 4}",
            $"procedure: {{single_stage: {{pilot_inner: 20, metamodel: {{kind: {kind}, epochs: 15}}}}}}"
        );

        Assert.InRange(Number(run, "audit.true_mse"), 0, 0.1);
        AssertContributionsSum(run);
    }

    [Fact]
    public async Task Next_quarter_a_small_pilot_does_far_better_from_last_quarter_s_model_and_no_worse_from_a_useless_one()
    {
        string[] onlyLosses = ["measures: [{mean: {}}]", "audit: none"];
        async Task<string> TrainAsync(string pilot) =>
            (string)(await RunAsync([.. onlyLosses, "seed: 9", $"procedure: {{single_stage: {{{pilot}}}}}"]))["model"];
        string source = await TrainAsync(SmallBook.Pilot);
        string useless = await TrainAsync($"{SmallPilot}, metamodel: {{epochs: 1}}");
        SmallBook.Write(Sandbox, policies: 11, stocks: 0.9, quarters: 1);
        string[] next = [.. onlyLosses, SmallBook.Market(shift: 0.005)];
        var (_, truth) = await LossesAsync(next);
        async Task<(JsonNode Run, double Error)> SmallAsync(string metamodel)
        {
            var (run, losses) = await LossesAsync([
                .. next,
                $"procedure: {{single_stage: {{{SmallPilot}, metamodel: {metamodel}}}}}",
            ]);
            return (run, SquaredGap(truth, losses));
        }

        var scratch = await SmallAsync("{}");
        var adapted = await SmallAsync($"{{transfer: {{from: '{source}'}}}}");
        var guarded = await SmallAsync($"{{transfer: {{from: '{useless}'}}}}");
        Child unchanged = await Sandbox.RunAsync(
            "run",
            SpecOf([.. next, $"procedure: {{single_stage: {{metamodel: {{model: '{source}'}}}}}}"])
        );

        Assert.InRange(adapted.Error / scratch.Error, 0, 0.5);
        Assert.Equal("fine_tune", (string)Field(adapted.Run, "metamodel.transfer.method"));
        Assert.InRange(guarded.Error / scratch.Error, 0, 1.5);
        Assert.Equal(2, Field(guarded.Run, "metamodel.transfer.trials").AsArray().Count);
        Assert.Equal(2, unchanged.ExitCode);
        Assert.Contains("transfer.from", unchanged.Error);
    }

    [Fact]
    public async Task A_replay_ends_at_the_run_s_loss_and_sets_inner_paths_beside_the_surface()
    {
        JsonNode run = await RunAsync("hedge: {strategy: delta_rho, cost: 0.001}", "audit: none");
        JsonNode worst = Field(run, "distribution.worst.0");

        JsonNode replay = (
            await Sandbox.SucceedAsync("runs", "show", $"{run["id"]}", "--scenario", $"{worst["scenario"]}", "--json")
        ).Json;

        double today = Number(run, "valuation.dollar_delta");
        Assert.Equal(Number(worst, "loss"), Number(replay, "dates.23.cumulative_loss"), 1e-3);
        Assert.Equal(1, Number(replay, "dates.0.simulated_dollar_delta") / today, 0.03);
        Assert.All(replay["dates"].AsArray().Take(12), date =>
        {
            Assert.NotEqual((double)date["dollar_delta"], (double)date["simulated_dollar_delta"]);
            Assert.Equal((double)date["dollar_delta"], (double)date["simulated_dollar_delta"], 0.08 * Math.Abs(today));
        });
    }

    [Theory]
    [InlineData("procedure: {single_stage: {metamodel: {kind: delta_surface}}}", "delta_surface does not take a book")]
    [InlineData("procedure: {single_stage: {pilot_inner: 6}}", "must be a multiple of 4")]
    [InlineData("procedure: {single_stage: {pilot_states: 5000, metamodel: {kind: lstm}}}", "is for greek_surface")]
    [InlineData("procedure: {single_stage: {pilot_states: 2000000}}", "pilot_states")]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: lstm, transfer: {}}}}",
        "only greek_surface can be transferred"
    )]
    public async Task A_setting_that_does_not_fit_a_book_is_refused(string line, string cause)
    {
        Child refused = await Sandbox.RunAsync("run", SpecOf(line));

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(cause, refused.Error);
    }

    private static double SquaredGap(double[] first, double[] second) =>
        first.Zip(second, (a, b) => (a - b) * (a - b)).Average();

    private static double PathSteps(JsonNode run, string stage) =>
        (double)Field(run, "budget.stages").AsArray().Single(cost => (string)cost["stage"] == stage)["path_steps"];

    private static void AssertContributionsSum(JsonNode run)
    {
        foreach (var (k, measure) in run["measures"].AsArray().Index())
        {
            double sum = Field(run, "book.products")
                .AsArray()
                .Sum(product => (double?)product["contributions"].AsArray().ElementAtOrDefault(k)?["value"] ?? 0);
            Assert.Equal((double)measure["value"], sum, 1e-7 * Number(run, "book.total.fund"));
        }
    }

    private string SpecOf(params string[] lines) => Sandbox.Spec(SmallBook.Lines(lines));

    private Task<JsonNode> RunAsync(params string[] lines) => ResultOfAsync(SpecOf(lines));

    private async Task<(JsonNode Run, double[] Losses)> LossesAsync(params string[] lines)
    {
        Child run = await Sandbox.SucceedAsync("run", SpecOf(lines), "--json", "--losses", "losses.csv");
        return (run.Json, Column(await File.ReadAllTextAsync(Sandbox.At("losses.csv"))));
    }
}
