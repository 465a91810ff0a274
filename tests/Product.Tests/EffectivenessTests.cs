using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace Nestor.Product.Tests;

public class EffectivenessTests(SharedServer shared) : SharedServerTest(shared)
{
    /// <summary>Its guarantee never pays, so its liability is a multiple of the fund, and a delta hedge is perfect.</summary>
    private static readonly string[] Linear =
    [
        "market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.15}}",
        "annuity: {rider: gmmb, period: month, term: 12, premium: 1000, guarantee: 100, gross_fee: 0.002, net_fee: 0.002}",
        "effectiveness: {scenarios: 2000}",
    ];

    [Theory]
    [InlineData("scenarios: {count: 100}")]
    [InlineData("scenarios: {count: 100, horizon: 5}")]
    [InlineData("scenarios: {file: prices.csv, backtest: {}}")]
    public async Task A_perfect_hedge_offsets_every_period_s_change(string scenarios)
    {
        File.Copy(Repository.At("examples/prices.csv"), Sandbox.At("prices.csv"));

        JsonNode found = (await ResultAsync([.. Linear, scenarios]))["effectiveness"];

        Assert.Equal(1, Number(found, "variance_reduction"), 1e-4);
        Assert.Equal(scenarios.Contains("horizon") ? 5 : 12, found["periods"].AsArray().Count);
        Assert.All(found["periods"].AsArray().Append(found["overall"]), period =>
        {
            Assert.Equal(1, Number(period, "ratio"), 1e-3);
            Assert.Equal(1, Number(period, "r_squared"), 1e-3);
        });
    }

    [Fact]
    public async Task A_band_that_holds_half_the_delta_offsets_half()
    {
        JsonNode run = await ResultAsync([
            .. Linear,
            "scenarios: {count: 300}",
            "hedge: {strategy: band, band: {ratio: 0.5, width: 0}}",
        ]);

        Assert.Equal(0.5, Number(run, "effectiveness.overall.ratio"), 1e-3);
        Assert.Equal(0.75, Number(run, "effectiveness.variance_reduction"), 1e-3);
    }

    [Fact]
    public async Task Inner_noise_does_not_flatten_the_ratio()
    {
        JsonNode run = await ResultAsync([
            .. Linear,
            "scenarios: {count: 2000}",
            "procedure: {standard: {inner: 8, sampling: plain}}",
        ]);

        // The noise has about as much variance as the change, and would halve the slope. The standard error is near 0.015.
        Assert.Equal(1, Number(run, "effectiveness.overall.ratio"), 0.06);
    }

    [Fact]
    public async Task A_surface_whose_liability_is_poor_gets_a_warning()
    {
        SmallBook.Write(Sandbox);

        JsonNode run = await ResultAsync(
            SmallBook.Lines(
                "effectiveness: {}",
                "audit: none",
                "procedure: {single_stage: {pilot_states: 2000, pilot_inner: 32}}"
            )
        );

        Assert.Contains(run["warnings"].AsArray(), each =>
            $"{each}".StartsWith("Errors in the surface's liability", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_book_s_reductions_are_those_of_its_losses_and_its_periods_add_up_to_them()
    {
        SmallBook.Write(Sandbox);

        Child command = await Sandbox.SucceedAsync(
            "run",
            Sandbox.Spec(SmallBook.Lines("effectiveness: {}", "audit: none")),
            "--json",
            "--losses",
            "l.csv",
            "--unhedged"
        );

        JsonNode run = command.Json;
        var losses = new CsvTable(Sandbox.At("l.csv"));
        double Sum(string figure) =>
            Field(run, "effectiveness.periods").AsArray().Sum(period => (double)period[figure]);
        double unhedged = losses["unhedged_loss"].Average();
        Assert.Equal(
            1 - (losses["loss"].Variance() / losses["unhedged_loss"].Variance()),
            Number(run, "effectiveness.variance_reduction"),
            1e-9
        );
        Assert.Equal(
            Number(run, "measures.1.unhedged") - Number(run, "measures.1.value"),
            Number(run, "effectiveness.measures.1.value"),
            1e-9
        );
        Assert.Equal(unhedged - losses["loss"].Average(), Sum("hedge_gain"), 1e-2);
        Assert.Equal(
            unhedged - Number(run, "valuation.value"),
            Sum("liability_change"),
            0.005 * Number(run, "book.total.fund")
        );
        Assert.InRange(Number(run, "effectiveness.overall.r_squared"), 0.9, 1);
    }
}
