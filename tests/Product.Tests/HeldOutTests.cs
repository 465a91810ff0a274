using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace Nestor.Product.Tests;

public class HeldOutTests(SharedServer shared) : SharedServerTest(shared)
{
    private const int Count = 800;
    private const string Agent =
        "strategy: deep, cost: 0.01, training: {epochs: 2, updates: 2, batch: 256, dense: [8]}, drift: robust";

    [Fact]
    public async Task A_policy_learns_from_some_of_a_file_and_owes_nothing_to_those_that_measure_it()
    {
        WriteScenarios(isCalm: _ => false);
        JsonNode run = await RunAsync();
        await StoredLossesAsync((string)run["id"]);
        var losses = new CsvTable(Sandbox.At("stored.csv"));
        string[] measured = losses.Texts("scenario");
        string replay = (
            await Sandbox.SucceedAsync("runs", "show", (string)run["id"], "--scenario", measured[5])
        ).Output;

        WriteScenarios(isCalm: measured.Contains);
        JsonNode withOthersMeasured = await RunAsync();
        WriteScenarios(isCalm: id => !measured.Contains(id));
        JsonNode withOthersLearnt = await RunAsync();

        static string Weights(JsonNode result) => (string)Field(result, "hedging.policy.weights_sha256");
        Assert.Equal(Count / 4, measured.Distinct().Count());
        Assert.InRange(measured.Count(id => int.Parse(id[1..]) < Count / 2), 70, 130);
        Assert.Equal(losses["loss"][5], double.Parse(replay.TrimEnd().Split('\n')[^1].Split(',')[6]), 1e-6);
        Assert.Equal(Weights(run), Weights(withOthersMeasured));
        Assert.NotEqual(Weights(run), Weights(withOthersLearnt));
        Assert.Equal(Number(run, "measures.0.unhedged"), Number(withOthersLearnt, "measures.0.unhedged"));
        Assert.Contains("Only 600 scenarios of s.csv are left to learn from", Warnings(run));
    }

    [Fact]
    public async Task A_book_s_band_is_tuned_on_a_file_with_yields_and_its_tail_is_shared_out_over_the_held_out_part()
    {
        SmallBook.Write(Sandbox);
        WriteCurves(crashes: _ => false);

        JsonNode run = await ResultAsync(OfBook("strategy: band, band: {ratio: 0, width: 0}, held_out: 0.5"));

        double unhedged = Number(run, "measures.0.unhedged");
        Assert.Equal(150, Number(run, "distribution.scenarios"));
        Assert.Equal(unhedged, Number(run, "measures.0.value"));
        Assert.Equal(unhedged, Number(run, "book.total.contributions.0.unhedged"), 1e-6 * Math.Abs(unhedged));
        Assert.True(Number(run, "hedging.strategies.2.objective.difference_low") > 0);
    }

    [Theory]
    [InlineData(", held_out: 0.5")]
    [InlineData("")]
    public async Task The_future_of_a_book_s_measured_scenarios_changes_no_earlier_trade_and_no_stress(string heldOut)
    {
        const int LastShared = 12;
        string[] spec = OfBook($"strategy: band, drift: market, cost: 0.002{heldOut}");
        SmallBook.Write(Sandbox);
        WriteCurves(crashes: _ => false);
        JsonNode run = await ResultAsync(spec);
        await StoredLossesAsync((string)run["id"]);
        string[] measured = new CsvTable(Sandbox.At("stored.csv")).Texts("scenario");

        WriteCurves(crashes: at => at.Period > LastShared && measured.Contains($"{at.Scenario}"));
        JsonNode crashed = await ResultAsync(spec);

        async Task<string[]> DatesAsync(JsonNode result) =>
            (await Sandbox.SucceedAsync("runs", "show", (string)result["id"], "--scenario", measured[0])).Output.Split(
                '\n'
            );
        var (before, after) = (await DatesAsync(run), await DatesAsync(crashed));
        const int Shared = 1 + LastShared + 1;
        Assert.Equal(before[..Shared], after[..Shared]);
        Assert.NotEqual(before[Shared], after[Shared]);
        Assert.Equal(Field(run, "hedging.stresses").ToJsonString(), Field(crashed, "hedging.stresses").ToJsonString());
    }

    [Fact]
    public async Task A_stored_policy_is_measured_on_what_it_was_kept_from_or_is_warned_of()
    {
        WriteScenarios(isCalm: _ => false);
        JsonNode trained = await RunAsync();
        Task<JsonNode> FollowAsync(string more) =>
            ResultAsync([
                .. TwoYears,
                $"hedge: {{policy: '{trained["model"]}', cost: 0.01{more}}}",
                "scenarios: {file: s.csv}",
                "procedure:",
            ]);

        JsonNode onAll = await FollowAsync("");
        JsonNode onHeldOut = await FollowAsync(", held_out: 0.25");

        Assert.Contains("learnt from some of these scenarios", Warnings(onAll));
        Assert.DoesNotContain("learnt from some of these scenarios", Warnings(onHeldOut));
        Assert.Equal(Number(trained, "measures.0.value"), Number(onHeldOut, "measures.0.value"));
        string shown = (await Sandbox.SucceedAsync("runs", "show", (string)trained["id"])).Output;
        Assert.Contains("Every figure is of 200 scenarios of s.csv", shown);
        Assert.Contains("a robust deep agent", shown);
    }

    [Fact]
    public async Task Too_few_to_learn_from_are_refused()
    {
        WriteScenarios(isCalm: _ => false);

        Child refused = await Sandbox.RunAsync("run", Spec(heldOut: 0.9));

        Assert.Contains("hedge.held_out: leaves 80 of 800 scenarios to learn from", refused.Error);
    }

    private static string AtStartWithoutGrowth(string row) =>
        row.Split(',') is [var scenario, "0", _, _, var first, var second] ? $"{scenario},0,1,1,{first},{second}" : row;

    private static string[] OfBook(string hedge) =>
        SmallBook.Lines(
            $"hedge: {{{hedge}}}",
            "scenarios: {file: s.csv, kind: growth, yields: zero}",
            "procedure: {single_stage: {pilot_states: 4000, pilot_inner: 8, metamodel: {epochs: 12}}}"
        );

    private void WriteCurves(Func<(int Scenario, int Period), bool> crashes)
    {
        var random = new Random(1);
        string Row(int scenario, int t) =>
            $"{scenario},{t},{LogNormal.Sample(random, crashes((scenario, t)) ? -0.05 : 0.015, 0.09)},{LogNormal.Sample(random, 0.01, 0.02)},"
            + $"{(t == 0 ? 0.03 : Normal.Sample(random, 0.03, 0.003))},{(t == 0 ? 0.04 : Normal.Sample(random, 0.04, 0.003))}";
        IEnumerable<string> rows = Enumerable.Range(0, 300 * 24).Select(at => Row(1 + (at / 24), at % 24));
        File.WriteAllLines(
            Sandbox.At("s.csv"),
            ["scenario,period,stocks,bonds,zero_1y,zero_10y", .. rows.Select(AtStartWithoutGrowth)]
        );
    }

    private void WriteScenarios(Func<string, bool> isCalm)
    {
        var random = new Random(1);
        string Row(int at)
        {
            string id = $"s{at / 24}";
            return $"{id},{1 + (at % 24)},{LogNormal.Sample(random, 0.004, isCalm(id) ? 0.035 : 0.05)}";
        }

        File.WriteAllLines(
            Sandbox.At("s.csv"),
            ["scenario,period,growth", .. Enumerable.Range(0, Count * 24).Select(Row)]
        );
    }

    private string Spec(double heldOut) =>
        Sandbox.Spec([
            .. TwoYears,
            $"hedge: {{{Agent}, held_out: {heldOut}}}",
            "scenarios: {file: s.csv}",
            "procedure:",
        ]);

    private Task<JsonNode> RunAsync() => ResultOfAsync(Spec(heldOut: 0.25));
}
