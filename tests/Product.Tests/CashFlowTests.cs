using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace Nestor.Product.Tests;

public class CashFlowTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Costly = "hedge: {strategy: delta_rho, cost: 0.002, bond_cost: 0.001}";
    private const string RoughSurface =
        "procedure: {single_stage: {pilot_states: 4000, pilot_inner: 8, metamodel: {epochs: 12}}}";

    [Fact]
    public async Task Two_years_of_a_policy_have_the_flows_worked_by_hand()
    {
        // Each year a fifth lapse and a tenth of the rest die, so 72% stay. A fund of 100 halves, and pays 10% to be 45.
        // A death is paid 55, and the survivors pay a rider fee of 5 and a net fee of 2% of 40. Then 40 becomes 36, a
        // death is paid 64, and 36 − 5 = 31 is topped up to 100.
        Sandbox.Write("b.csv", "count,age,fund,guarantee,remaining\n10,60,100,100,2\n");
        Sandbox.Write("s.csv", "scenario,period,growth\n1,1,0.5\n1,2,1\n");

        var (_, flows) = await RunAsync(
            "market: {per: year, rate: 0.05, gbm: {drift: 0, volatility: 0.2}}",
            "annuity: {rider: gmmb, period: year, death_benefit: true, gross_fee: 0.1, net_fee: 0.02, rider_fee: 0.05, "
                + "lapse: {model: static, base: [{from: 0, rate: 0.2}]}, "
                + "mortality: {table: {rates: {first_age: 60, ultimate: [0.1, 0.1, 0.1]}}}}",
            "book: {file: b.csv}",
            "hedge:",
            "scenarios: {file: s.csv, kind: growth}"
        );

        double[] fees = [0, 7.2 * 5.8, 5.184 * 5.62];
        double[] onDeath = [0, 0.8 * 55, 0.576 * 64];
        double[] inLife = [0, 0, 5.184 * 69];
        AssertEqual([0, 1, 2], flows["period"]);
        AssertEqual([10, 7.2, 5.184], flows["policies_in_force"]);
        AssertEqual([1000, 7.2 * 40, 5.184 * 31], flows["fund"]);
        AssertEqual(fees, flows["fees"]);
        AssertEqual(onDeath, flows["death_claims"]);
        AssertEqual(inLife, flows["living_claims"]);
        AssertEqual(
            [.. fees.Select((fee, t) => (onDeath[t] + inLife[t] - fee) * Math.Exp(-0.05 * t))],
            flows["discounted_loss"]
        );
    }

    [Theory]
    [InlineData("procedure: exact", "strategy: delta", "")]
    [InlineData("procedure: exact", "strategy: delta", ", horizon: 7")]
    [InlineData("procedure: exact", "strategy: band, band: {width: 0.1}", "")]
    [InlineData("procedure: {standard: {inner: 10}}", "strategy: delta", "")]
    [InlineData("procedure: single_stage", "strategy: delta", "")]
    [InlineData("procedure: {two_stage: {inner: 200, safety_margin: 0.3}}", "strategy: delta", "")]
    public async Task A_contract_s_items_make_up_its_discounted_loss_which_sums_to_the_mean_and_the_CVaR(
        string procedure,
        string hedge,
        string horizon
    )
    {
        var (run, flows) = await RunAsync([
            .. TwoYears,
            procedure,
            $"hedge: {{{hedge}, cost: 0.003}}",
            $"scenarios: {{count: 5000{horizon}}}",
        ]);

        double rate = Number(run, "spec.market.rate");
        foreach (string part in new[] { "", "tail_" })
        {
            double Net(int t, params string[] items) => items.Sum(item => flows[part + item][t]);
            double LossAt(int t) =>
                Math.Exp(-rate * t)
                * (
                    Net(t, "death_claims", "living_claims", "trading_costs", "liability_at_horizon")
                    - Net(t, "fees", "hedge_gain")
                );
            AssertEqual([.. flows["period"].Select(t => LossAt((int)t))], flows[$"{part}discounted_loss"]);
        }

        Assert.True(flows["trading_costs"][0] > 0);
        AssertSums(run, flows);
    }

    [Theory]
    [InlineData(12, "procedure: {standard: {inner: 1}}", "hedge:")]
    [InlineData(12, "procedure: {standard: {inner: 4}}", Costly)]
    [InlineData(2100, "procedure: {standard: {inner: 1}}", Costly)]
    [InlineData(12, RoughSurface, SmallBook.Hedge)]
    [InlineData(4800, RoughSurface, Costly)]
    public async Task A_book_s_products_sum_to_it_and_keeping_accounts_changes_no_loss(
        int policies,
        string procedure,
        string hedge
    )
    {
        SmallBook.Write(Sandbox, policies);
        string[] lines =
        [
            .. SmallBook
                .Lines(procedure, hedge, "scenarios: {count: 60}", "measures: [{cvar: 0.9}]")
                .Select(line => line.Replace("20000", "100")),
        ];
        double[] plain = Column(await Sandbox.LossesAsync(Sandbox.Spec([.. lines, "audit: none"])));

        var (run, flows) = await RunAsync(
            [.. lines, "reserve: {expense: 8}"],
            "--cash-flows-by-product",
            "products.csv"
        );

        var products = new CsvTable(Sandbox.At("products.csv"));
        double size = Number(run, "book.total.fund");
        AssertEqual(plain, new CsvTable(Sandbox.At("losses.csv"))["loss"], 1e-6 * size);
        AssertSums(run, flows);
        Assert.Equal(["M", "D", "W"], products.Texts("product").Distinct());
        Assert.All(flows.Header.Skip(1), item => Assert.Equal(flows[item].Sum(), products[item].Sum(), 1e-9 * size));
        Assert.Equal(policies, flows["policies_in_force"][0], 1e-6);
        Assert.Equal(hedge == Costly, flows["trading_costs"].Sum() > 0);
        Assert.Equal(
            Number(run, "reserve.stochastic_reserve"),
            Field(run, "reserve.products").AsArray().Sum(part => (double)part["stochastic_reserve"]),
            1e-9 * size
        );
    }

    [Fact]
    public async Task The_unhedged_loss_is_a_column_on_request_and_a_run_without_cash_flows_says_how_to_get_them()
    {
        string[] lines = [.. TwoYears, "scenarios: {count: 50}"];
        double[] unhedged = Column(await Sandbox.LossesAsync(Sandbox.Spec([.. lines, "hedge:"])));

        Child run = await Sandbox.SucceedAsync(
            "run",
            Sandbox.Spec(lines),
            "--json",
            "--losses",
            "both.csv",
            "--unhedged"
        );
        Child refused = await Sandbox.RunAsync("runs", "show", $"{run.Json["id"]}", "--cash-flows", "flows.csv");

        var both = new CsvTable(Sandbox.At("both.csv"));
        Assert.Equal(["scenario", "loss", "unhedged_loss"], both.Header);
        Assert.Equal(unhedged, both["unhedged_loss"]);
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("cash_flows: {}", refused.Error);
        Assert.False(File.Exists(Sandbox.At("flows.csv")));
    }

    [Theory]
    [InlineData("procedure: exact", "greeks:", "rate: 0.04")]
    [InlineData("procedure: {standard: {inner: 40000}}", "greeks:", "rate: 0.04")]
    [InlineData("procedure: {standard: {inner: 40000}}", "greeks: {vega: true}", "rate: 0.04")]
    [InlineData(
        "procedure: {standard: {inner: 40000, sampling: plain}}",
        "greeks:",
        "curve: {zero_rates: [{years: 1, rate: 0.04}]}"
    )]
    public async Task Each_engine_values_the_claims_and_the_fees_apart_as_Black_and_Scholes_do(
        string procedure,
        string greeks,
        string rate
    )
    {
        double fund = 1000 * Math.Pow(0.98, 10);
        double strike = 1000 * Math.Exp(-0.4);
        double spread = 0.2 * Math.Sqrt(10);
        double upper = (Math.Log(fund / strike) / spread) + (spread / 2);
        double put = (strike * Normal.CDF(0, 1, spread - upper)) - (fund * Normal.CDF(0, 1, -upper));
        double fees = Enumerable.Range(1, 10).Sum(year => 15 * Math.Pow(0.98, year));

        JsonNode run = await ResultAsync(
            $"market: {{per: year, {rate}, gbm: {{drift: 0.07, volatility: 0.2}}}}",
            "annuity: {rider: gmmb, period: year, term: 10, premium: 1000, gross_fee: 0.02, net_fee: 0.015}",
            "scenarios:",
            "measures:",
            "hedge:",
            "valuation: {period: 0}",
            procedure,
            greeks
        );

        Assert.Equal(
            put,
            Number(run, "valuation.claims"),
            0.005 + (4 * Number(run, "valuation.claims_standard_error"))
        );
        Assert.Equal(fees, Number(run, "valuation.fees"), 0.005 + (4 * Number(run, "valuation.fees_standard_error")));
        Assert.InRange(Number(run, "valuation.claims_standard_error"), 0, 0.02 * put);
    }

    [Theory]
    [InlineData("exact", "greeks:")]
    [InlineData("{standard: {inner: 1000}}", "greeks:")]
    [InlineData("{standard: {inner: 1000}}", "greeks: {}")]
    public async Task A_rider_fee_that_the_fund_can_always_pay_is_an_annuity(string procedure, string greeks)
    {
        JsonNode run = await ResultAsync(
            "market: {per: year, rate: 0.04, gbm: {drift: 0.07, volatility: 0.1}}",
            "annuity: {rider: gmmb, period: year, term: 3, premium: 1000, rider_fee: 0.01}",
            "scenarios:",
            "measures:",
            "hedge:",
            "valuation: {period: 0}",
            $"procedure: {procedure}",
            greeks
        );

        Assert.Equal(10 * (Math.Exp(-0.04) + Math.Exp(-0.08) + Math.Exp(-0.12)), Number(run, "valuation.fees"), 1e-3);
    }

    private static void AssertEqual(double[] expected, double[] actual, double room = 1e-8) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= room);

    private void AssertSums(JsonNode run, CsvTable flows)
    {
        double room = 1e-9 * flows["fund"][0];
        Assert.Equal(new CsvTable(Sandbox.At("losses.csv"))["loss"].Average(), flows["discounted_loss"].Sum(), room);

        // The tail is projected again in other shards, and a shard sums its Greeks in single precision.
        Assert.Equal(Number(run, "measures.0.value"), flows["tail_discounted_loss"].Sum(), 1e-6 * flows["fund"][0]);
    }

    private Task<(JsonNode Run, CsvTable Flows)> RunAsync(params string[] lines) => RunAsync(lines, flags: []);

    private async Task<(JsonNode Run, CsvTable Flows)> RunAsync(string[] lines, params string[] flags)
    {
        Child run = await Sandbox.SucceedAsync([
            "run",
            Sandbox.Spec(lines),
            "--json",
            "--losses",
            "losses.csv",
            "--cash-flows",
            "flows.csv",
            .. flags,
        ]);
        return (run.Json, new CsvTable(Sandbox.At("flows.csv")));
    }
}
