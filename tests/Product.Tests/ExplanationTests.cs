using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class ExplanationTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Header = "id,product,issue_age,growth,mixed,guarantee,elapsed,remaining";

    private static readonly string[] Policies =
    [
        "a,M,60,500,400,1000,4,12",
        "b,D,75,800,300,1200,8,16",
        "c,W,65,300,500,900,2,20",
        "d,M,70,700,100,850,11,1",
        "e,W,62,450,450,1000,6,14",
    ];

    [Theory]
    [InlineData("rate: 0.03}", "rate: 0.02}", "the curve", "liability")]
    [InlineData("volatility: 0.18", "volatility: 0.22", "volatility", "liability")]
    [InlineData("floor: 0.2", "floor: 0.6", "lapse", "liability")]
    [InlineData("withdrawal_rate: 0.04", "withdrawal_rate: 0.045", "withdrawal rate", "liability")]
    [InlineData("c,W,65,300", "c,W,65,200", "funds", "liability")]
    [InlineData("b,D,75,800,300,1200,8,16\n", "", "policies gone", "liability")]
    [InlineData("seed: 1", "seed: 2", "seed and method", "liability")]
    [InlineData("strategy: delta_rho", "strategy: none", "the hedge", "cvar:0.98")]
    [InlineData("risk_premium: 0.04", "risk_premium: 0.01", "expected returns", "cvar:0.7")]
    [InlineData("expense: 8", "expense: 12", "expenses", "reserve")]
    public async Task All_of_the_change_between_runs_that_differ_in_one_thing_is_in_that_step(
        string before,
        string after,
        string step,
        string figure
    )
    {
        JsonNode from = await RunAsync(Policies);
        JsonNode to = await RunAsync(Policies, text => text.Replace(before, after));

        JsonNode walk = await ExplainAsync(from, to, "--figure", figure);

        string path = figure switch
        {
            "liability" => "valuation.value",
            "reserve" => "reserve.stochastic_reserve",
            "cvar:0.7" => "measures.0.value",
            _ => "measures.1.value",
        };
        JsonNode only = Assert.Single(walk["steps"].AsArray());
        Assert.Equal(step, (string)only["name"]);
        Assert.NotEqual(0, Number(walk, "change"));
        Assert.Equal(Number(to, path) - Number(from, path), Number(only, "change"), 1e-6);
        Assert.Equal(0, Number(walk, "unexplained"), 1e-6);
        Assert.True(Number(only, "standard_error") > 0);
    }

    [Fact]
    public async Task A_quarter_s_steps_come_in_order_sum_to_the_change_and_are_those_of_runs_between()
    {
        string[] aged =
        [
            "a,M,60,500,400,1000,5,11",
            "b,D,75,800,300,1200,9,15",
            "c,W,65,300,500,900,3,19",
            "e,W,62,450,450,1000,7,13",
        ];
        string[] next =
        [
            "a,M,60,450,380,1000,5,11",
            "b,D,75,720,290,1250,9,15",
            "c,W,65,250,460,900,3,19",
            "f,N,55,600,400,1000,0,20",
        ];
        JsonNode from = await RunAsync(Policies);
        JsonNode older = await RunAsync(aged);
        JsonNode to = await RunAsync(next, text =>
            text.Replace(SmallBook.Market(0), SmallBook.Market(0.005))
                .Replace("products: [", "products: [{name: N, rider: gmab}, ")
                .Replace("volatility: 0.18", "volatility: 0.2")
                .Replace("table: gompertz_makeham", "table: gompertz_makeham, multiplier: 0.9")
                .Replace("delta_rho", "delta")
        );

        JsonNode ofLiability = await ExplainAsync(from, to, "--figure", "liability");
        JsonNode ofReserve = await ExplainAsync(from, to);

        Assert.Equal("stochastic reserve", (string)ofReserve["figure"]);
        Assert.Equal(
            Number(older, "valuation.value") - Number(from, "valuation.value"),
            Number(ofLiability, "steps.0.change"),
            1e-6
        );
        Assert.All([ofLiability, ofReserve], walk =>
        {
            Assert.Equal(
                [
                    "time passing",
                    "policies gone",
                    "new policies",
                    "funds",
                    "guarantees",
                    "the curve",
                    "volatility",
                    "mortality",
                    "the hedge",
                ],
                walk["steps"].AsArray().Select(step => (string)step["name"])
            );
            Assert.Equal(
                Number(walk, "change"),
                walk["steps"].AsArray().Sum(step => (double?)step["change"] ?? 0),
                1e-6
            );
        });
    }

    [Fact]
    public async Task One_contract_on_the_exact_engine_is_explained_without_error_and_has_a_report()
    {
        string[] Lines(int period, double fund) =>
            [.. TwoYears[..1], "scenarios:", "measures:", $"valuation: {{period: {period}, fund: {fund}}}"];
        JsonNode from = await ResultAsync(Lines(3, 900));
        JsonNode to = await ResultAsync(Lines(6, 700));

        JsonNode run = (await Sandbox.SucceedAsync("explain", $"{from["id"]}", $"{to["id"]}", "--json")).Json;
        await Sandbox.SucceedAsync("report", $"{run["id"]}", "report.html");

        JsonArray steps = Field(run, "explanation.steps").AsArray();
        Assert.Equal(
            [("time passing", 0), ("funds", 0)],
            steps.Select(step => ((string)step["name"], (double)step["standard_error"]))
        );
        Assert.Contains("Why the liability moved", await File.ReadAllTextAsync(Sandbox.At("report.html")));
    }

    [Fact]
    public async Task Each_step_under_a_metamodel_trains_its_own_and_none_is_kept()
    {
        static string OnSurface(string text) =>
            text.Replace(
                "{standard: {inner: 4}}",
                "{single_stage: {pilot_states: 2000, pilot_inner: 8, metamodel: {epochs: 5}}}"
            );
        JsonNode from = await RunAsync(Policies, OnSurface);
        JsonNode to = await RunAsync(Policies[1..], OnSurface);

        JsonNode walk = await ExplainAsync(from, to);

        Assert.Equal(Number(walk, "change"), (double)Assert.Single(walk["steps"].AsArray())["change"], 1e-6);
        string models = (await Sandbox.SucceedAsync("models", "list", "--json")).Output;
        Assert.Contains($"{from["model"]}", models);
        Assert.DoesNotContain("explanation", models);
    }

    [Theory]
    [InlineData(0.5, "policies gone")]
    [InlineData(3, "new policies")]
    public async Task A_count_that_falls_is_policies_gone_and_one_that_rises_is_new_ones(double count, string step)
    {
        Task<JsonNode> WithCountAsync(double given) =>
            RunAsync([$"{Policies[0]},{given}"], text => text.Replace(Header, $"{Header},count"));

        JsonNode walk = await ExplainAsync(await WithCountAsync(1), await WithCountAsync(count));

        Assert.Equal(step, (string)Assert.Single(walk["steps"].AsArray())["name"]);
    }

    [Fact]
    public async Task A_run_of_one_scenario_passes_on_its_warning_and_gives_the_change_no_error()
    {
        JsonNode from = await RunAsync(Policies);
        JsonNode to = await RunAsync(Policies, text => text.Replace("count: 200", "count: 1"));

        JsonNode run = (await Sandbox.SucceedAsync("explain", $"{from["id"]}", $"{to["id"]}", "--json")).Json;

        Assert.Null(run["explanation"]["change_standard_error"]);
        Assert.Contains($"Run {to["id"]}: {to["warnings"][0]}", run["warnings"].AsArray().Select(each => (string)each));
    }

    [Fact]
    public async Task Runs_that_cannot_be_compared_get_an_error_that_says_why()
    {
        string book = $"{(await RunAsync(Policies))["id"]}";
        async Task<string> IdAsync(params string[] lines) => $"{(await ResultAsync([TwoYears[0], .. lines]))["id"]}";
        string losses = await IdAsync("scenarios: {count: 100}");
        string value = await IdAsync("scenarios:", "measures:", "valuation: {period: 1}");
        string renamed = $"{(await RunAsync(Policies, text => text.Replace("stocks", "shares")))["id"]}";

        (string[] Arguments, string Cause)[] cases =
        [
            ([book, losses], "the first is of a book, and the second one contract"),
            ([book, renamed], "the first has the indices bonds, stocks, and the second the indices bonds, shares"),
            ([losses, value], "no figure in common"),
            ([book, "nothing"], "There is no run 'nothing'"),
            ([book, book, "--figure", "cte98"], "use reserve, cvar:0.7, cvar:0.98 or liability"),
        ];
        foreach (var (arguments, cause) in cases)
        {
            Child refused = await Sandbox.RunAsync(["explain", .. arguments]);
            Assert.Equal(2, refused.ExitCode);
            Assert.Contains(cause, refused.Error);
        }
    }

    /// <param name="edit">Changes the text of the spec and of the file.</param>
    private Task<JsonNode> RunAsync(string[] policies, Func<string, string> edit = null)
    {
        edit ??= text => text;
        string[] lines = SmallBook.Lines(
            "seed: 1",
            "scenarios: {count: 200}",
            "procedure: {standard: {inner: 4}}",
            "reserve: {expense: 8}",
            "audit: none"
        );
        Sandbox.Write("b.csv", edit(string.Join('\n', [Header, .. policies, ""])));
        return ResultAsync([.. lines.Select(edit)]);
    }

    private async Task<JsonNode> ExplainAsync(JsonNode from, JsonNode to, params string[] flags) =>
        (await Sandbox.SucceedAsync(["explain", $"{from["id"]}", $"{to["id"]}", "--json", .. flags])).Json[
            "explanation"
        ];
}
