using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

public class BookTests(SharedServer shared) : SharedServerTest(shared)
{
    private const string Shared =
        "period: month, gross_fee: 0.002, net_fee: 0.001, lapse: {model: dynamic, base: [{from: 0, rate: 0.004}, {from: 12, rate: 0.008}]}, mortality: {table: gompertz_makeham, multiplier: 3}";
    private const string Gmwb =
        $"annuity: {{{Shared}, rider: gmwb, term: 60, premium: 1000, withdrawal_rate: 0.016, ratchet: true, age: 70}}";

    private static readonly string[] Products =
    [
        "rider: gmdb, roll_up: 0.003",
        "rider: gmmb, death_benefit: true",
        "rider: gmab, renewal: 12, ratchet: true, ratchet_dates: anniversaries",
        "rider: gmwb, withdrawal_rate: 0.017, withdrawal_limit: balance",
    ];

    [Theory]
    [InlineData("exact")]
    [InlineData("{standard: {inner: 1}}")]
    [InlineData("{standard: {inner: 20}}")]
    public async Task A_book_of_one_new_policy_has_the_single_contract_s_losses(string procedure)
    {
        string[] lines =
        [
            Gmwb,
            "scenarios: {count: 1100}",
            "hedge: {strategy: delta, cost: 0.003}",
            $"procedure: {procedure}",
            "audit: none",
        ];
        Sandbox.Write("one.csv", "fund,guarantee,elapsed,count\n250,250,0,4\n");

        double[] alone = Column(await Sandbox.LossesAsync(Sandbox.Spec(lines))),
            book = Column(await Sandbox.LossesAsync(Sandbox.Spec([.. lines, "book: {file: one.csv}"])));

        Assert.Equal(alone, book);
    }

    [Fact]
    public async Task A_policy_in_force_is_valued_as_its_contract_is_at_that_date()
    {
        Sandbox.Write("one.csv", "fund,guarantee,elapsed\n600,900,25\n");

        JsonNode alone =
                await ResultAsync(
                    Gmwb,
                    "scenarios:",
                    "measures:",
                    "valuation: {period: 25, fund: 600, guarantee: 900}"
                ),
            book = await ResultAsync(Gmwb, "scenarios:", "measures:", "book: {file: one.csv}");

        Assert.All(["valuation.value", "valuation.dollar_delta"], field =>
            Assert.Equal(Number(alone, field), Number(book, field), 0.01)
        );
    }

    [Theory]
    [InlineData("rider: gmab, renewal: 60", "2019-01-10", 59)]
    [InlineData("rider: gmab, renewal: 60", "2018-12-20", 61)]
    [InlineData("rider: gmmb, ratchet: true, ratchet_dates: anniversaries", "2019-01-10", 59)]
    [InlineData("rider: gmmb, ratchet: true, ratchet_dates: anniversaries", "2018-12-31", 60)]
    public async Task A_date_is_not_rounded_onto_an_event(string rider, string issued, int elapsed)
    {
        Sandbox.Write("dated.csv", $"fund,guarantee,issue date,remaining\n50,100,{issued},61\n150,100,{issued},61\n");
        Sandbox.Write("counted.csv", $"fund,guarantee,elapsed,remaining\n50,100,{elapsed},61\n150,100,{elapsed},61\n");
        async Task<double> ValueAsync(string file) =>
            Number(
                await ResultAsync(
                    $"annuity: {{period: month, {rider}}}",
                    "scenarios:",
                    "measures:",
                    $"book: {{file: {file}, as_of: 2023-12-31}}"
                ),
                "valuation.value"
            );

        Assert.Equal(await ValueAsync("counted.csv"), await ValueAsync("dated.csv"));
    }

    [Fact]
    public async Task What_is_doubtful_in_a_row_is_said()
    {
        Sandbox.Write("b.csv", "id,fund,guarantee,elapsed,age,issue_age\nA,1,1,12,80,60\nTotal,1,1,0,60,60\n");

        JsonNode run = await ResultAsync(
            Gmwb,
            "scenarios:",
            "measures:",
            "book: {file: b.csv, leave_out: true, products: [{name: w, sex: F, mortality: {multiplier: 2}}]}"
        );

        Assert.Contains("line 2: the age differs from the age at issue plus", Warnings(run));
        Assert.Contains("line 3: it is a row of totals", Warnings(run));
        Assert.NotNull(run["spec"]["book"]["products"][0]["mortality"]["table"]);
    }

    [Fact]
    public async Task A_mixed_book_is_the_sum_of_its_policies_within_the_stated_noise()
    {
        string[] lines = [.. Mixed(20), "scenarios: {count: 600}", "hedge: {strategy: delta}"];

        JsonNode simulated = await ResultAsync([.. lines, "procedure: {standard: {inner: 8}}"]),
            exact = await ResultAsync([.. lines, "procedure:"]);
        double[] noisy = Column(await StoredLossesAsync((string)simulated["id"])),
            truth = Column(await StoredLossesAsync((string)exact["id"])),
            gaps = [.. noisy.Zip(truth, (a, b) => (a - b) * (a - b))];
        double stated =
                Number(simulated, "inner_noise_share") * noisy.Average(loss => Math.Pow(loss - noisy.Average(), 2)),
            error = Math.Sqrt(gaps.Average(gap => Math.Pow(gap - gaps.Average(), 2)) / gaps.Length);

        Assert.Equal(stated, gaps.Average(), 3 * Math.Sqrt(2) * error);
        Assert.Equal(
            Number(exact, "valuation.value"),
            Number(simulated, "valuation.value"),
            4 * Number(simulated, "valuation.value_standard_error")
        );
        Assert.Equal((0.7, 0.98), (Number(exact, "measures.0.level"), Number(exact, "measures.1.level")));
        Assert.Equal(Number(exact, "measures.1.value"), Number(simulated, "measures.1.exact"), 1e-6);
    }

    [Fact]
    public async Task A_book_that_is_only_valued_names_the_paths_of_its_valuation()
    {
        Sandbox.Write("two.csv", "fund,guarantee,elapsed\n900,1000,200\n1100,1000,220\n");

        Child run = await Sandbox.SucceedAsync(
            "run",
            Sandbox.Spec(
                "scenarios:",
                "measures:",
                "book: {file: two.csv, valuation_paths: 5000}",
                "procedure: {standard: {inner: 4}}"
            )
        );

        Assert.Contains("two.csv, 5,000 paths each", run.Output);
    }

    [Fact]
    public async Task A_book_that_is_split_nets_its_trades_and_its_contributions_sum_to_the_CVaR()
    {
        string[] lines = [.. Mixed(2100), "scenarios: {count: 150}", "procedure:"];
        JsonNode run = (
            await Sandbox.SucceedAsync(
                "run",
                Sandbox.Spec([.. lines, "hedge: {strategy: delta, cost: 0.01}"]),
                "--json",
                "--table",
                "policies.csv"
            )
        ).Json;
        double[][] policies =
        [
            .. File.ReadLines(Sandbox.At("policies.csv"))
                .Skip(1)
                .Select(row => row.Split(',')[^4..].Select(double.Parse).ToArray()),
        ];
        string[] totals = ["measures.0.value", "measures.1.value", "measures.0.unhedged", "measures.1.unhedged"];

        Assert.Equal((2100, 1), (policies.Length, Number(run, "spec.procedure.standard.inner")));
        Assert.Equal(
            totals.Select(total => Number(run, total)),
            totals.Select((_, k) => policies.Sum(policy => policy[k])),
            (a, b) => Math.Abs(a - b) < 1e-6
        );
        Assert.Equal(
            Number(run, "measures.1.value"),
            run["book"]["products"].AsArray().Sum(product => Number(product, "contributions.1.value")),
            1e-6
        );
        Assert.DoesNotContain("inner", Warnings(run));
        Assert.Equal(
            await StoredLossesAsync((string)run["id"]),
            await Sandbox.LossesAsync(
                Sandbox.Write(
                    "again.yaml",
                    (await Sandbox.SucceedAsync("runs", "show", (string)run["id"], "--spec")).Output
                ),
                "--threads",
                "1"
            )
        );

        // Policies of no size change nothing, but split the book.
        string[] few =
        [
            .. Mixed(8),
            "scenarios: {count: 150}",
            "procedure: {standard: {inner: 1, sampling: plain}}",
            "hedge: {strategy: delta, cost: 0.01}",
            "audit: none",
        ];
        double[] whole = Column(await Sandbox.LossesAsync(Sandbox.Spec(few)));
        await File.AppendAllLinesAsync(Sandbox.At("mixed.csv"), Enumerable.Repeat("P0,70,0,0,0,2", 2100));
        Assert.Equal(whole, Column(await Sandbox.LossesAsync(Sandbox.Spec(few))), (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public async Task Policies_that_cannot_be_modelled_are_listed_or_counted()
    {
        string[] lines = [.. Mixed(4), "scenarios:"];
        await File.AppendAllTextAsync(
            Sandbox.At("mixed.csv"),
            "IB,70,100,100,1,12\nP0,70,20,100,12,12\nIB,70,3,100,1,12\n"
        );

        Child refused = await Sandbox.RunAsync("run", Sandbox.Spec(lines));
        JsonNode rest = await ResultAsync([.. lines.Select(line => line.Replace("file:", "leave_out: true, file:"))]);

        Assert.Equal(2, refused.ExitCode);
        Assert.Matches(
            "3 of 7 policies cannot be modelled.*\n.*lines 6, 8: product 'IB' is not among book.products\n.*line 7: it has matured\n",
            refused.Error
        );
        Assert.Equal(
            (4, 3, 123),
            (
                Number(rest, "book.total.policies"),
                Number(rest, "book.left_out.policies"),
                Number(rest, "book.left_out.fund")
            )
        );
    }

    [Fact]
    public async Task A_mortality_file_is_listed_in_the_run_s_spec_and_applies_by_sex()
    {
        Sandbox.Write("q.csv", "age,sex,q\n70,M,0.5\n70,F,0.25\n");
        string Annuity(string life) =>
            $"annuity: {{rider: gmdb, period: year, term: 1, premium: 1000, {life}, mortality: {{table: {{file: q.csv}}}}}}";
        string[] lines =
        [
            "market: {per: year, rate: 0, gbm: {drift: 0, volatility: 0.2}}",
            "scenarios:",
            "measures:",
            "valuation: {fund: 0}",
        ];

        JsonNode woman = await ResultAsync([.. lines, Annuity("age: 70, sex: female")]);

        Assert.Equal(
            (250, 0.5),
            (
                Math.Round(Number(woman, "valuation.value"), 6),
                Number(woman, "spec.annuity.mortality.male.rates.ultimate.0")
            )
        );
        Assert.Contains(
            "annuity.sex: is required",
            (await Sandbox.RunAsync("run", Sandbox.Spec([.. lines, Annuity("age: 70")]))).Error
        );
        Assert.Contains(
            "reaches age 71",
            (await Sandbox.RunAsync("run", Sandbox.Spec([.. lines, Annuity("age: 71, sex: male")]))).Error
        );
    }

    private string[] Mixed(int policies)
    {
        var random = new Random(1);
        File.WriteAllLines(
            Sandbox.At("mixed.csv"),
            Enumerable
                .Range(0, policies)
                .Select(i =>
                    $"P{i % 4},{random.Next(60, 90)},{random.Next(600, 1300)},1000,{random.Next(20)},{random.Next(21, 50)}"
                )
                .Prepend("product,age,fund,guarantee,elapsed,term")
        );
        return
        [
            $"annuity: {{{Shared}}}",
            "measures:",
            $"book: {{file: mixed.csv, products: [{string.Join(", ", Products.Select((product, i) => $"{{name: P{i}, {product}}}"))}]}}",
        ];
    }
}
