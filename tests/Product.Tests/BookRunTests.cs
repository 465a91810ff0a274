using System.Text.Json.Nodes;

namespace Nestor.Product.Tests;

/// <summary>What a book has because it runs through the pipeline of one contract.</summary>
public class BookRunTests : SharedServerTest
{
    private const string Annuity =
        "annuity: {period: month, gross_fee: 0.002, net_fee: 0.001, ratchet: true, ratchet_dates: anniversaries}";

    private const string Book =
        "book: {file: b.csv, products: [{name: M, rider: gmmb}, {name: W, rider: gmwb, withdrawal_rate: 0.01}]}";

    public BookRunTests(SharedServer shared)
        : base(shared)
    {
        Sandbox.Write("b.csv", "product,fund,guarantee,elapsed,term\nM,900,1000,6,30\nW,500,800,12,48\nM,70,50,0,12\n");
    }

    [Theory]
    [InlineData("exact", "{strategy: delta, cost: 0.01}", 0)]
    [InlineData("{standard: {inner: 1, sampling: plain}}", "{strategy: delta, cost: 0.01}", 0)]
    [InlineData("{standard: {inner: 4, sampling: antithetic}}", "{strategy: delta, cost: 0.01}", 2100)]
    [InlineData("exact", "{strategy: none}", 0)]
    public async Task A_scenario_is_replayed_date_by_date_to_the_run_s_own_loss(
        string procedure,
        string hedge,
        int more
    )
    {
        // So many more policies split the book between shards.
        await File.AppendAllLinesAsync(Sandbox.At("b.csv"), Enumerable.Repeat("M,1,1,0,3", more));
        JsonNode run = await RunAsync($"procedure: {procedure}", $"hedge: {hedge}", "audit: none");
        JsonNode worst = Field(run, "distribution.worst.0");

        JsonNode replay = (
            await Sandbox.SucceedAsync("runs", "show", $"{run["id"]}", "--scenario", $"{worst["scenario"]}", "--json")
        ).Json;

        Assert.Equal(37, replay["dates"].AsArray().Count);
        Assert.Equal(1470 + more, Number(replay, "dates.0.fund"));
        Assert.Equal(1850 + more, Number(replay, "dates.0.guarantee"));

        // The trades of a split book travel in single precision.
        Assert.Equal(Number(worst, "loss"), Number(replay, "dates.36.cumulative_loss"), more > 0 ? 1e-4 : 1e-9);
    }

    [Fact]
    public async Task A_study_gives_each_combination_the_figures_of_its_own_run()
    {
        const string Study = "study: {repetitions: 1, sweep: [{field: annuity.net_fee, values: [0.001, 0.0015]}]}";
        string[] lines = ["procedure:", "hedge: {strategy: delta}"];

        JsonNode study = await RunAsync([.. lines, Study]);
        JsonNode alone = await RunAsync([.. lines, Annuity.Replace("0.001", "0.0015")]);
        JsonNode check = (await Sandbox.SucceedAsync("run", SpecOf([.. lines, Study]), "--check", "--json")).Json;

        Assert.Equal(Number(alone, "measures.0.value"), Number(study, "study.cells.1.measures.0.value.value"));
        Assert.Equal(Number(alone, "valuation.value"), Number(study, "study.cells.1.measures.1.value.value"));
        Assert.True(Number(study, "study.cells.0.measures.1.value.value") > Number(alone, "valuation.value"));
        Assert.DoesNotContain("true value", Warnings(study));
        Assert.Equal("b.csv", (string)Field(check, "inputs.0.name"));
    }

    [Theory]
    [InlineData("{field: annuity.withdrawal_rate, values: [0.004, 0.005]}", true)]
    [InlineData("{field: 'book.products[1].withdrawal_rate', values: [0.004, 0.005]}", false)]
    [InlineData("{field: hedge.cost, values: [0, 0.005]}", false)]
    public async Task A_sweep_that_the_products_override_is_warned_of(string sweep, bool warned)
    {
        Child check = await Sandbox.SucceedAsync("run", SpecOf($"study: {{sweep: [{sweep}]}}"), "--check");

        Assert.Equal(warned, check.Output.Contains("The combinations"));
    }

    [Theory]
    [InlineData("{field: book.file, values: [c.csv]}", "a study reads one file of policies")]
    [InlineData(
        "{field: book, values: [{file: c.csv, products: [{name: M, rider: gmmb}]}]}",
        "cannot add, remove or change the file of policies"
    )]
    [InlineData("{field: book.products, values: [[{name: M, rider: gmmb}]]}", "(with book.products = ")]
    public async Task A_study_that_its_book_cannot_have_is_refused_before_it_starts(string sweep, string cause)
    {
        Child refused = await Sandbox.RunAsync("run", SpecOf($"study: {{sweep: [{sweep}]}}"), "--check");

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(cause, refused.Error);
    }

    [Fact]
    public async Task The_spec_is_kept_as_it_was_written_and_the_report_has_the_rates_of_the_file()
    {
        Sandbox.Write("b.csv", "product,fund,guarantee,elapsed,term,net_fee\nM,9,9,6,30,0.0004\nM,7,5,0,12,0.0007\n");
        JsonNode run = await RunAsync("market: {per: year, rate: 0.024, gbm: {drift: 0.06, volatility: 0.15}}");

        JsonNode written = (await Sandbox.SucceedAsync("runs", "show", $"{run["id"]}", "--written", "--json")).Json;
        await Sandbox.SucceedAsync("report", $"{run["id"]}", "report.html");

        Assert.Equal(0.002, Number(run, "spec.market.rate"), 1e-15);
        Assert.Equal(0.024, Number(written, "market.rate"));
        string report = await File.ReadAllTextAsync(Sandbox.At("report.html"));
        Assert.Contains("own, from 0.0004 to 0.0007 a month", report);
        Assert.Contains("rate: 0.024", report);
    }

    private string SpecOf(params string[] lines)
    {
        string[] usual = [Annuity, Book, "scenarios: {count: 300}", "measures: [{cvar: 0.7}]"];
        return Sandbox.Spec([.. lines.Concat(usual).DistinctBy(line => line.Split(':')[0])]);
    }

    private async Task<JsonNode> RunAsync(params string[] lines) =>
        (await Sandbox.SucceedAsync("run", SpecOf(lines), "--json")).Json;
}
