using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

/// <summary>Markets of several factors, and the lifetime benefits.</summary>
public class FactorTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Stocks = "{name: stocks, risk_premium: 0, volatility: 0.18}";
    private const string Bonds = "{name: bonds, risk_premium: 0, volatility: 0.05}";
    private const string HullWhite = "hull_white: {mean_reversion: 0.05, volatility: 0.012}";
    private const string Funds = "funds: [{name: mixed, mix: {stocks: 0.7, bonds: 0.3}, fee: 0.001}]";
    private const string Put = "annuity: {rider: gmmb, period: quarter, term: 24, premium: 1000, guarantee: 1200}";

    private static readonly string[] Valuation = ["scenarios:", "measures:", "hedge:", "valuation: {}"];

    private static readonly string[] TwoIndices =
    [
        $"market: {{per: year, rate: 0.04, {HullWhite}, indices: [{Stocks}, {Bonds}]}}",
        Funds,
        Put,
    ];

    [Theory]
    [InlineData("")]
    [InlineData("second_life: {age: 66}, ratchet: true, ")]
    [InlineData("lapse: {model: table, moneyness: [0.9, 1.5], table: [{from: 0, rates: [0.03, 0.002]}]}, ")]
    public async Task The_grid_and_the_kernel_agree_on_a_lifetime_benefit(string fields)
    {
        string[] lines =
        [
            .. Valuation,
            "market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.16}}",
            Glwb(fields),
        ];

        JsonNode exact = await ResultAsync([.. lines, "procedure: exact"]);
        JsonNode simulated = await ResultAsync([
            .. lines,
            "procedure: {standard: {inner: 40000, sampling: antithetic}}",
        ]);

        AssertSameValuation(exact, simulated);
    }

    [Fact]
    public async Task The_control_variate_lowers_the_noise_of_several_factors_and_adds_no_bias()
    {
        string[] lines = [.. Valuation, .. TwoIndices, Glwb("")];

        JsonNode controlled = await ResultAsync([.. lines, "procedure: {standard: {inner: 100000}}"]);
        JsonNode paired = await ResultAsync([.. lines, "procedure: {standard: {inner: 100000, sampling: antithetic}}"]);

        AssertSameValuation(paired, controlled);
        Assert.True(ValueError(controlled) < ValueError(paired));
    }

    [Fact]
    public async Task Hull_White_gives_GBM_the_value_of_a_lognormal_index()
    {
        string[] lines = [.. Valuation, Put, "procedure: {standard: {inner: 200000}}"];
        string Market(string model, string name) =>
            $"market: {{per: year, rate: 0.04, {HullWhite}, {model}, "
            + $"correlations: [{{between: [{name}, rate], value: 0.5}}]}}";

        JsonNode gbm = await ResultAsync([.. lines, Market("gbm: {drift: 0.1, volatility: 0.18}", "index")]);
        JsonNode index = await ResultAsync([.. lines, Market($"indices: [{Stocks}]", "stocks"), "seed: 2"]);

        AssertSameValuation(index, gbm);
    }

    [Theory]
    [InlineData(
        "regime_switching: {regimes: [{drift: 0.02, volatility: 0.06, leave: 0.1}, "
            + "{drift: 0, volatility: 0.14, leave: 0.3}]}"
    )]
    [InlineData(
        "heston: {drift: 0.02, long_run_variance: 0.008, mean_reversion: 0.4, volatility_of_variance: 0.05, "
            + "correlation: -0.6}"
    )]
    public async Task A_rate_that_hardly_moves_leaves_a_market_of_one_index_as_it_was(string model)
    {
        string[] lines = [.. Valuation, Put, "procedure: {standard: {inner: 100000}}"];
        const string Still = "hull_white: {mean_reversion: 0.1, volatility: 0.00001}";

        JsonNode flat = await ResultAsync([.. lines, $"market: {{per: quarter, rate: 0.01, {model}}}"]);
        JsonNode random = await ResultAsync([.. lines, $"market: {{per: quarter, rate: 0.01, {Still}, {model}}}"]);

        AssertSameValuation(flat, random);
    }

    [Fact]
    public async Task To_a_horizon_each_hedge_narrows_the_loss_around_todays_liability()
    {
        const int Scenarios = 300;
        List<double> spreads = [];
        foreach (string strategy in new[] { "none", "delta", "delta_rho" })
        {
            JsonNode run = await ResultAsync([
                .. TwoIndices,
                $"hedge: {{strategy: {strategy}}}",
                "greeks: {key_rates: [5]}",
                $"scenarios: {{count: {Scenarios}, horizon: 4}}",
                "valuation: {}",
                "procedure: {standard: {inner: 1000}}",
                "measures: [{mean: {}}, {sd: {}}]",
                "audit: none",
            ]);

            // With no risk premium, the loss's mean is the liability.
            spreads.Add(Number(run, "measures.1.value"));
            double error = double.Hypot(spreads[^1] / Math.Sqrt(Scenarios), ValueError(run));
            Assert.Equal(Number(run, "valuation.value"), Number(run, "measures.0.value"), 4 * error);
        }

        Assert.True(spreads[1] < 0.75 * spreads[0] && spreads[2] < 0.75 * spreads[1], string.Join(", ", spreads));
    }

    [Fact]
    public async Task Each_index_and_bond_costs_its_share_of_what_is_traded()
    {
        const double Rate = 0.01;
        double[] growth = [1.05, 0.98, Math.Exp(Rate)];
        double[] costs = [0.01, 0.01, 0.003];
        IEnumerable<string> rows = Enumerable.Range(0, 80).Select(i => $"{(i / 4) + 1},{(i % 4) + 1},1.05,0.98");
        await File.WriteAllLinesAsync(Sandbox.At("s.csv"), rows.Prepend("scenario,period,stocks,bonds"));

        JsonArray free = await ReplayAsync("");
        JsonArray costly = await ReplayAsync(", cost: 0.01, bond_cost: 0.003");

        double Held(int t, int instrument) => t < 0 ? 0 : Number(costly[t], $"holdings.{instrument}.amount");
        double CostAt(int t) =>
            costs.Select((cost, i) => cost * Math.Abs(Held(t, i) - (Held(t - 1, i) * growth[i]))).Sum();
        double expected = Enumerable.Range(0, 4).Sum(t => Math.Exp(-Rate * t) * CostAt(t));
        Assert.Equal(expected, Number(costly[4], "cumulative_loss") - Number(free[4], "cumulative_loss"), 1e-6);

        async Task<JsonArray> ReplayAsync(string fields)
        {
            JsonNode run = await ResultAsync(
                $"market: {{per: year, rate: 0.04, indices: [{Stocks}, {Bonds}]}}",
                Funds,
                Put,
                $"hedge: {{strategy: delta_rho{fields}}}",
                "scenarios: {file: s.csv, kind: growth, horizon: 4}",
                "procedure: {standard: {inner: 50}}",
                "measures: [{mean: {}}]",
                "audit: none"
            );
            Child shown = await Sandbox.SucceedAsync("runs", "show", $"{run["id"]}", "--scenario", "1", "--json");
            return shown.Json["dates"].AsArray();
        }
    }

    [Fact]
    public async Task A_mixed_book_has_the_same_bytes_on_any_number_of_threads()
    {
        Sandbox.Server = null;
        File.Copy(Repository.At("examples/policies-mixed.csv"), Sandbox.At("policies-mixed.csv"));
        string example = await File.ReadAllTextAsync(Repository.At("examples/book-mixed.yaml"));
        string spec = Sandbox.Write(
            "book.yaml",
            example.Replace("count: 500", "count: 60").Replace("book:\n", "book:\n  valuation_paths: 400\n")
        );

        Child one = await Sandbox.SucceedAsync("run", spec, "--json", "--threads", "1", "--losses", "1.csv");
        Child three = await Sandbox.SucceedAsync("run", spec, "--json", "--threads", "3", "--losses", "3.csv");

        Assert.Equal(one.Json["valuation"].ToJsonString(), three.Json["valuation"].ToJsonString());
        Assert.Equal(
            await File.ReadAllTextAsync(Sandbox.At("1.csv")),
            await File.ReadAllTextAsync(Sandbox.At("3.csv"))
        );
        Assert.All(Enumerable.Range(0, 6), greek =>
            Assert.Equal(
                Number(one.Json, $"valuation.sensitivities.{greek}.value"),
                Field(one.Json, "book.products").AsArray().Sum(part => Number(part, $"sensitivities.{greek}.value")),
                1e-5
            )
        );
    }

    private static string Glwb(string fields) =>
        "annuity: {rider: glwb, period: quarter, premium: 1000, age: 70, first_withdrawal_age: 73, roll_up: 0.01, "
        + $"withdrawal_rate: 0.015, rider_fee: 0.002, {fields}mortality: {{table: gompertz_makeham}}}}";

    private static double ValueError(JsonNode run) => Number(run, "valuation.value_standard_error");

    private static void AssertSameValuation(JsonNode expected, JsonNode actual)
    {
        foreach (string figure in new[] { "valuation.value", "valuation.dollar_delta" })
        {
            string error = figure + "_standard_error";
            double tolerance = 4 * double.Hypot(Number(expected, error), Number(actual, error));
            Assert.Equal(Number(expected, figure), Number(actual, figure), tolerance);
        }
    }
}
