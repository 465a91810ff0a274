using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace Nestor.Product.Tests;

public class ShockTests(SharedServer shared) : SharedServerTest(shared)
{
    [Theory]
    [InlineData("exact")]
    [InlineData("{standard: {inner: 2000, sampling: antithetic}}")]
    public async Task A_contract_s_shock_gives_the_figures_of_a_separate_run(string procedure)
    {
        JsonNode shocked = await ResultAsync([
            .. Contract(procedure),
            "shocks: {list: [{index: -0.2, rate: 0.01, volatility: 0.05, lapse: 0.5, mortality: 2}]}",
        ]);
        JsonNode separate = await ResultAsync(
            Contract(procedure, fund: 800, rate: 0.04, volatility: 0.25, lapse: 0.01, mortality: 2)
        );

        JsonNode shock = Field(shocked, "shocks.0");
        Assert.Equal("index -20%, rate +100 bp, volatility +5 pts, lapse ×0.5, mortality ×2", (string)shock["name"]);
        Assert.All(["value", "dollar_delta"], figure =>
        {
            double after = Number(separate, $"valuation.{figure}");
            Assert.Equal(after, Number(shock, $"valuation.{figure}"), 1e-3);
            Assert.Equal(after - Number(shocked, $"valuation.{figure}"), Number(shock, $"change.{figure}"), 1e-3);
        });
    }

    [Fact]
    public async Task A_study_gives_the_liability_after_a_listed_shock_which_may_be_no_lapses_at_all()
    {
        JsonNode study = await ResultAsync([
            .. Contract("exact"),
            "shocks: {list: [{lapse: 0}]}",
            "study: {sweep: [{field: 'shocks.list[0].lapse', values: [0, 1]}]}",
        ]);
        JsonNode withoutLapses = await ResultAsync(Contract("exact", lapse: 0));

        JsonNode shocked = Field(study, "study.cells.0.measures.2");
        Assert.Equal("liability after shock 1", (string)shocked["label"]);
        Assert.Equal(Number(withoutLapses, "valuation.value"), Number(shocked, "value.value"), 1e-3);
    }

    [Fact]
    public async Task A_book_s_grid_has_each_combination_with_the_Greeks_of_a_separate_run()
    {
        SmallBook.Write(Sandbox);
        JsonNode run = await ResultAsync(
            SmallBook.Lines([
                .. OnlyValuation,
                "shocks: {list: [{name: twist, curve: [{years: 2, rate: 0.0001}, {years: 5, rate: 0}]}], "
                    + "grid: {of: [stocks], index: [-0.1, 0], rate: [0, 0.005]}}",
            ])
        );
        SmallBook.Write(Sandbox, stocks: 0.9);
        JsonNode moved = await ResultAsync(SmallBook.Lines([.. OnlyValuation, SmallBook.Market(shift: 0.005)]));

        Assert.Equal(
            [
                "twist",
                "index -10%, rate 0 bp",
                "index -10%, rate +50 bp",
                "index 0%, rate 0 bp",
                "index 0%, rate +50 bp",
            ],
            run["shocks"].AsArray().Select(shock => (string)shock["name"])
        );
        Assert.All(["value", "sensitivities.0.value", "sensitivities.3.value"], figure =>
            Assert.Equal(1, Number(run, $"shocks.2.valuation.{figure}") / Number(moved, $"valuation.{figure}"), 1e-5)
        );
        Assert.Equal(1, Number(run, "shocks.0.change.value") / Number(run, "valuation.sensitivities.2.value"), 0.01);
        Assert.Equal(
            (0, 0),
            (Number(run, "shocks.3.change.value"), Number(run, "shocks.3.change.value_standard_error"))
        );
    }

    [Theory]
    [InlineData("greeks:")]
    [InlineData("greeks: {}")]
    public async Task A_change_s_standard_error_is_its_spread_over_seeds_and_far_below_the_liability_s(string greeks)
    {
        const int Seeds = 40;
        List<JsonNode> runs = [];
        for (int seed = 1; seed <= Seeds; seed++)
        {
            string[] lines = Contract("{standard: {inner: 500, sampling: plain}}");
            runs.Add(
                await ResultAsync([
                    .. lines,
                    greeks,
                    "audit: none",
                    $"seed: {seed}",
                    "shocks: {grid: {index: [-0.02]}}",
                ])
            );
        }

        double claimed = runs.Average(run => Number(run, "shocks.0.change.value_standard_error"));
        double spread = runs.Select(run => Number(run, "shocks.0.change.value")).StandardDeviation();
        Assert.Equal(1, spread / claimed, 4 / Math.Sqrt(2 * Seeds));
        Assert.InRange(claimed / Number(runs[0], "valuation.value_standard_error"), 0, 0.1);
    }

    [Theory]
    [InlineData(
        "{list: [{index: -20}]}",
        "shocks.list[0].index: must be from -0.99 to 4, not -20; a fall of 20% is -0.2"
    )]
    [InlineData("{grid: {rate: [0, 100]}}", "shocks.grid.rate[1]: must be from -0.1 to 0.1")]
    [InlineData("{list: [{indices: {large: -0.1}}]}", "there is no index 'large'")]
    [InlineData("{list: [{name: calm, volatility: -0.3}]}", "after 'calm', market.gbm.volatility")]
    [InlineData("{list: [{name: nothing}]}", "needs a change")]
    [InlineData(
        "{list: [{name: a, index: 0.1}, {name: a, index: 0.2}]}",
        "list[1].name: is already used " + "by an earlier shock"
    )]
    [InlineData("{list: [{curve: [{years: 1, rate: 0.01}]}]}", "needs market.curve")]
    [InlineData(
        "{grid: {index: [0, 1, 2, 3], lapse: [1, 2, 3, 4, 5, 6, 7, 8], mortality: [1, 2, 3, 4, 5, 6, 7]}}",
        "has 224"
    )]
    public async Task A_shock_that_cannot_be_meant_is_refused(string shocks, string cause)
    {
        Child refused = await Sandbox.RunAsync("run", Sandbox.Spec([.. Contract("exact"), $"shocks: {shocks}"]));

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(cause, refused.Error);
    }

    [Fact]
    public async Task A_study_runs_a_figure_with_no_randomness_once()
    {
        const string Procedures = "{field: procedure, values: [exact, {standard: {inner: 100}}]}";

        JsonNode mixed = await ResultAsync([.. Contract("exact"), $"study: {{repetitions: 3, sweep: [{Procedures}]}}"]);
        JsonNode exact = await ResultAsync([
            .. Contract("exact"),
            "study: {sweep: [{field: market.rate, values: [0, 0.01]}]}",
        ]);
        Child runs = await Sandbox.SucceedAsync("runs", "list", "--study", $"{mixed["id"]}", "--json");

        Assert.Equal([1, 3], Field(mixed, "study.cells").AsArray().Select(cell => (int)cell["succeeded"]));
        Assert.Equal(4, runs.Json["runs"].AsArray().Count);
        Assert.Equal(1, Number(exact, "spec.study.repetitions"));
    }

    private static string[] OnlyValuation => ["scenarios:", "hedge:", "procedure:"];

    private static string[] Contract(
        string procedure,
        double fund = 1000,
        double rate = 0.03,
        double volatility = 0.2,
        double lapse = 0.02,
        double mortality = 1
    ) =>
        [
            $"market: {{per: year, rate: {rate}, gbm: {{drift: 0.07, volatility: {volatility}}}}}",
            "annuity: {rider: gmmb, period: quarter, term: 20, premium: 1000, net_fee: 0.002, gross_fee: 0.004, age: 70, "
                + $"lapse: {{model: dynamic, base: [{{from: 0, rate: {lapse}}}]}}, "
                + $"mortality: {{table: gompertz_makeham, multiplier: {mortality}}}}}",
            $"valuation: {{period: 2, fund: {fund}}}",
            $"procedure: {procedure}",
            "scenarios:",
            "measures:",
            "hedge:",
        ];
}
