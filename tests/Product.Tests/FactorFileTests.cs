using System.IO.Compression;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Nestor.Product.Tests;

/// <summary>Files of curves, of improvement, and of several series.</summary>
public class FactorFileTests(SharedServer shared) : SharedServerTest(shared)
{
    private const int Scenarios = 20;
    private const int Months = 12;

    private const string Indices =
        "indices: [{name: stocks, risk_premium: 0.04, volatility: 0.14}, {name: bonds, risk_premium: "
        + "0, volatility: 0.14}]";

    private static readonly string[] Valuation = ["scenarios:", "measures:", "hedge:", "valuation: {}"];

    private static readonly string[] Unhedged =
    [
        $"market: {{per: year, rate: 0.04, {Indices}}}",
        "funds: [{name: mixed, mix: {stocks: 0.7, bonds: 0.3}}]",
        $"annuity: {{rider: gmmb, period: month, term: {Months}, premium: 1000, guarantee: 5000}}",
        "hedge:",
        "measures: [{mean: {}}]",
    ];

    [Theory]
    [InlineData("long.csv, kind: growth, yields: par")]
    [InlineData("goes.csv, kind: return")]
    [InlineData("academy")]
    [InlineData("academy.zip")]
    public async Task Each_layout_of_several_series_and_par_yields_gives_the_losses_worked_by_hand(string source)
    {
        WriteScenarios();

        string losses = await Sandbox.LossesAsync(Sandbox.Spec([.. Unhedged, $"scenarios: {{file: {source}}}"]));

        AssertLosses(losses);
    }

    [Fact]
    public async Task A_named_set_keeps_every_series_and_its_yields()
    {
        WriteScenarios();
        await Sandbox.SucceedAsync("scenarios", "import", "academy.zip", "--name", "two-series");

        string losses = await Sandbox.LossesAsync(Sandbox.Spec([.. Unhedged, "scenarios: {set: two-series}"]));

        AssertLosses(losses);
    }

    [Fact]
    public async Task One_series_keeps_its_yields_in_a_set_and_a_flat_market_says_that_it_leaves_them_out()
    {
        WriteScenarios();
        string[] import = ["scenarios", "import", "goes.csv", "--series", "Stocks", "--kind", "return"];
        await Sandbox.SucceedAsync([.. import, "--name", "one-series"]);
        async Task<string> WarningsAsync(string rates, string source)
        {
            string market = $"market: {{per: year, {rates}, gbm: {{drift: 0.05, volatility: 0.14}}}}";
            return Warnings(await ResultAsync([market, .. Unhedged[2..], $"scenarios: {{{source}}}"]));
        }

        const string Curve = "curve: {zero_rates: [{years: 1, rate: 0.0396}]}";
        Assert.DoesNotContain("yields", await WarningsAsync(Curve, "set: one-series"));
        Assert.Matches("yields .* are not used", await WarningsAsync("rate: 0.04", "set: one-series"));
        Assert.Matches(
            "yields .* are not used",
            await WarningsAsync("rate: 0.04", "file: goes.csv, series: Stocks, kind: return")
        );
    }

    [Fact]
    public async Task Gan_and_Valdezs_nineteen_products_are_charged_the_fund_fees_of_their_file()
    {
        double[] yearlyFees = [0.003, 0.005, 0.006, 0.008, 0.001, 0.0038, 0.0045, 0.0055, 0.0057, 0.0046];
        string[] rows = await File.ReadAllLinesAsync(Repository.At("examples/policies-gan-valdez.csv"));
        rows[11] = rows[11].Replace("WBRP", "WBRU");
        string headings = string.Concat(yearlyFees.Select((_, i) => $",FundNum{i + 1},FundFee{i + 1}"));
        string cells = string.Concat(yearlyFees.Select((fee, i) => $",{i + 1},{fee}"));
        await File.WriteAllLinesAsync(
            Sandbox.At("policies-gan-valdez.csv"),
            rows.Skip(1).Select(row => row + cells).Prepend(rows[0] + headings)
        );
        string spec = File.ReadAllText(Repository.At("examples/book-gan-valdez.yaml"))
            .Split("hedge:")[0]
            .Replace("book:\n", "book:\n  valuation_paths: 200\n");
        Task<JsonNode> ValueAsync(string text) => ResultOfAsync(Sandbox.Write("book.yaml", text));

        JsonNode fromSpec = await ValueAsync(spec);
        JsonNode fromFile = await ValueAsync(Regex.Replace(spec, ", fee: [0-9.]+", ""));
        JsonNode disputed = await ValueAsync(spec.Replace("fee: 0.0002500", "fee: 0"));

        Assert.Equal(19, fromFile["book"]["products"].AsArray().Count(product => (double)product["fund"] > 0));
        Assert.Equal(1, Number(fromFile, "valuation.value") / Number(fromSpec, "valuation.value"), 1e-4);
        Assert.Equal("", Warnings(fromSpec) + Warnings(fromFile));
        Assert.Contains("FundValue1 has 0 a year in the spec, and 0.003 there", Warnings(disputed));
    }

    [Theory]
    [InlineData("long.csv, kind: growth", "hold yields, but zero rates and par yields")]
    [InlineData("percent.csv, kind: growth, yields: zero", "yield_unit")]
    [InlineData("stocks.csv, kind: growth", "no series 'bonds'")]
    [InlineData("gap", "go from 'UST_1.csv' to 'UST_3.csv'")]
    [InlineData("error.csv, kind: growth", "error.csv:2: column 3 .*#DIV/0!")]
    public async Task A_file_that_leaves_the_answer_in_doubt_is_refused(string source, string cause)
    {
        WriteScenarios();
        WriteLong("percent.csv", "scenario,period,stocks,bonds,1y", (_, _) => "1.01,1.01,4.2");
        WriteLong("stocks.csv", "scenario,period,stocks,cash", (_, _) => "1.01,1.01");
        ZipFile.ExtractToDirectory(Sandbox.At("academy.zip"), Sandbox.At("gap"));
        File.Move(Sandbox.At("gap/UST_3m.csv"), Sandbox.At("gap/UST_1.csv"));
        File.Move(Sandbox.At("gap/UST_10y.csv"), Sandbox.At("gap/UST_3.csv"));
        WriteLong("error.csv", "scenario,period,stocks,bonds", (_, t) => t == 0 ? "#DIV/0!,1" : "1.01,1.01");

        Child run = await Sandbox.RunAsync("run", Sandbox.Spec([.. Unhedged, $"scenarios: {{file: {source}}}"]));

        Assert.Equal(2, run.ExitCode);
        Assert.Matches(cause, run.Error);
    }

    [Theory]
    [InlineData("Date,3 Mo,1 Yr,10 Yr\n03/04/2025,5,5,5\n03/03/2025,4,4,4\n", "date: 2025-03-03", 1.02 * 1.02)]
    [InlineData("Country,Euro,Norway\n1,0.03,0.05\n2,0.03,0.05\n3,0.03,0.05\n", "column: Norway, yields: annual", 1.05)]
    public async Task A_curve_file_discounts_a_certain_claim(string text, string settings, double yearlyGrowth)
    {
        Sandbox.Write("curve.csv", text);

        JsonNode run = await ResultAsync([
            .. Valuation,
            $"market: {{per: year, curve: {{file: curve.csv, {settings}}}, gbm: {{drift: 0, volatility: 0.01}}}}",
            "annuity: {rider: gmmb, period: year, term: 3, premium: 1, guarantee: 1000}",
            "procedure: {standard: {inner: 100}}",
        ]);

        Assert.Equal((1000 / Math.Pow(yearlyGrowth, 3)) - 1, Number(run, "valuation.value"), 0.01);
    }

    [Fact]
    public async Task A_lifetime_income_from_an_empty_fund_is_the_annuity_of_the_last_survivor_on_improved_rates()
    {
        await File.WriteAllLinesAsync(
            Sandbox.At("scale.csv"),
            Enumerable.Range(50, 71).Select(age => $"{age},0.02").Prepend("age,improvement")
        );

        JsonNode run = await ResultAsync([
            .. Valuation,
            "market: {per: year, rate: 0.03, gbm: {drift: 0.05, volatility: 0.1}}",
            "annuity: {rider: glwb, period: year, term: 4, premium: 0.001, guarantee: 1000, withdrawal_rate: 0.05, "
                + "age: 80, second_life: {age: 81}, mortality: {"
                + "table: {rates: {first_age: 80, ultimate: [0.1, 0.12, 0.14, 0.16, 0.18, 0.2]}}, "
                + "improvement: {base_year: 2020, valuation_year: 2025, scale: {file: scale.csv}}}}",
        ]);

        double Alive(double firstRate, int years) =>
            Enumerable
                .Range(0, years)
                .Aggregate(1.0, (alive, k) => alive * (1 - ((firstRate + (0.02 * k)) * Math.Pow(0.98, 5 + k))));
        double EitherAlive(int years) => 1 - ((1 - Alive(0.1, years)) * (1 - Alive(0.12, years)));
        double annuity = Enumerable.Range(1, 4).Sum(years => 50 * EitherAlive(years) * Math.Exp(-0.03 * years));
        Assert.Equal(annuity, Number(run, "valuation.value"), 0.01);
    }

    [Fact]
    public async Task Several_indices_are_fitted_with_their_correlation()
    {
        // Two orthogonal patterns of ±1 make log returns whose correlation is 0.6.
        List<string> rows = ["date,stocks,bonds"];
        double stocks = 0;
        double bonds = 0;
        for (int month = 0; month <= 120; month++)
        {
            rows.Add($"{new DateOnly(2010, 2, 1).AddMonths(month).AddDays(-1):O},{Math.Exp(stocks)},{Math.Exp(bonds)}");
            double first = month % 2 == 0 ? 1 : -1;
            double second = month % 4 < 2 ? 1 : -1;
            stocks += 0.04 * first;
            bonds += 0.01 * ((0.6 * first) + (0.8 * second));
        }

        await File.WriteAllLinesAsync(Sandbox.At("prices.csv"), rows);

        JsonNode fit = (
            await Sandbox.SucceedAsync(
                "calibrate",
                "prices.csv",
                "--indices",
                "stocks,bonds",
                "--table",
                "fit.csv",
                "--json"
            )
        ).Json;

        Assert.Equal(0.04, Number(fit, "market.indices.0.volatility"), 1e-6);
        Assert.Equal(0.01, Number(fit, "market.indices.1.volatility"), 1e-6);
        Assert.DoesNotContain("not used", (string)fit["description"]);
        Assert.Equal("date,log_return_stocks,log_return_bonds", File.ReadLines(Sandbox.At("fit.csv")).First());
        Assert.Equal(0.014, Column(File.ReadAllText(Sandbox.At("fit.csv")))[0], 1e-12);
        Assert.Equal(0.6, Number(fit, "market.correlations.0.value"), 1e-6);
    }

    private static double Growth(int scenario, int month, int index) =>
        month == 0 ? 1 : Math.Exp(0.05 * Math.Sin((7 * scenario) + (3 * month * month) + index));

    /// <summary>The same at every tenor, so that a month's discount is (1 + y/2)^(−1/6).</summary>
    private static double ParYield(int scenario, int month) => 0.04 + (0.0001 * scenario * month);

    private static void AssertLosses(string csv)
    {
        double[] losses = Column(csv);
        Assert.Equal(Scenarios, losses.Length);
        foreach (var (scenario, loss) in losses.Index())
        {
            double fund = 1000;
            double discount = 1;
            for (int month = 1; month <= Months; month++)
            {
                fund *= (0.7 * Growth(scenario, month, 0)) + (0.3 * Growth(scenario, month, 1));
                discount *= Math.Pow(1 + (ParYield(scenario, month - 1) / 2), -1.0 / 6);
            }

            Assert.Equal(discount * (5000 - fund), loss, 0.01);
        }
    }

    private void WriteScenarios()
    {
        WriteLong("long.csv", "scenario,period,bonds,stocks,3m,10y", (s, t) =>
            $"{Growth(s, t, 1)},{Growth(s, t, 0)},{ParYield(s, t)},{ParYield(s, t)}"
        );
        WriteLong(
            "goes.csv",
            "Scen,TIME,US Treasury 1 Month Yield - Coupon,US Treasury 10 Year Yield - Coupon,"
                + "Stocks Price,Stocks Income,Bonds Price,Bonds Income",
            (s, t) => $"{ParYield(s, t)},{ParYield(s, t)},{Growth(s, t, 0) - 1},0,{Growth(s, t, 1) - 1},0"
        );

        Directory.CreateDirectory(Sandbox.At("academy"));
        double Wealth(int s, int t, int index) => t == 0 ? 1 : Wealth(s, t - 1, index) * Growth(s, t, index);
        WriteRows("academy/STOCKS.csv", (s, t) => Wealth(s, t, 0));
        WriteRows("academy/BONDS.csv", (s, t) => Wealth(s, t, 1));
        WriteRows("academy/UST_3m.csv", ParYield);
        WriteRows("academy/UST_10y.csv", ParYield);
        ZipFile.CreateFromDirectory(Sandbox.At("academy"), Sandbox.At("academy.zip"));
    }

    private void WriteLong(string name, string header, Func<int, int, string> cells)
    {
        IEnumerable<string> RowsOf(int s) => Enumerable.Range(0, Months + 1).Select(t => $"{s + 1},{t},{cells(s, t)}");
        File.WriteAllLines(Sandbox.At(name), Enumerable.Range(0, Scenarios).SelectMany(RowsOf).Prepend(header));
    }

    private void WriteRows(string name, Func<int, int, double> figure)
    {
        string RowOf(int s) => string.Join(',', Enumerable.Range(0, Months + 1).Select(t => figure(s, t)));
        File.WriteAllLines(Sandbox.At(name), Enumerable.Range(0, Scenarios).Select(RowOf));
    }
}
