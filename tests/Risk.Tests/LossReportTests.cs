using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Tests;

public class LossReportTests
{
    /// <summary>A tail of one scenario has an interval of no width, which any bias at all falls outside.</summary>
    [Theory]
    [InlineData(1e-9, false)]
    [InlineData(100, true)]
    public void Rounding_in_a_book_is_not_blamed_on_inner_noise(double bias, bool warned)
    {
        var run = new Run
        {
            Spec = Hedged("book: {file: b.csv}", "scenarios: {count: 20}", "measures: [{cvar: 0.98}]"),
            Book = new BookResult
            {
                Total = new BookPart { Fund = 1.3e6, Guarantee = 1.4e6 },
            },
        };

        LossReport.Add(run, Estimate(scenarios: 20, bias));

        Assert.Equal(bias, run.Measures[0].Bias, 1e-10);
        Assert.Equal(
            warned,
            run.Warnings.Any(warning => warning.StartsWith("Bias from inner noise", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(59, false)]
    [InlineData(60, true)]
    public void Windows_that_overlap_get_no_interval_nor_a_warning_that_speaks_of_one(int step, bool independent)
    {
        var run = new Run { Spec = Hedged($"scenarios: {{file: p.csv, backtest: {{step: {step}}}}}") };

        Backtests.Mark(run, new ScenarioSet { Count = 100 }, horizon: 60);
        LossReport.Add(run, Estimate(scenarios: 100, bias: 1e5));
        Backtests.Qualify(run, horizon: 60);

        Assert.Equal(independent, run.Measures[0].HasLow);
        Assert.Contains(run.Warnings, warning => warning.StartsWith("Bias from inner noise", StringComparison.Ordinal));
        Assert.Equal(independent, run.Warnings.Any(warning => warning.Contains("interval")));
    }

    [Fact]
    public void A_file_of_overlapping_windows_is_treated_as_a_back_test_is()
    {
        var run = new Run { Spec = Hedged("scenarios: {file: windows.csv}") };

        Backtests.Mark(run, new ScenarioSet { Count = 100, WindowStep = 3 }, horizon: 60);

        Assert.Equal(3, run.WindowStep);
    }

    private static RunSpec Hedged(params string[] lines) =>
        Specs.Of([
            "annuity: {rider: gmmb, period: month, term: 60, premium: 1000}",
            "hedge: {strategy: delta}",
            "procedure: {standard: {inner: 20}}",
            .. lines,
        ]);

    /// <summary>Each half of the inner paths gives losses that are higher by the bias.</summary>
    private static LossEstimate Estimate(int scenarios, double bias)
    {
        double[] losses = [.. Enumerable.Range(0, scenarios).Select(i => 1000.0 * i)];
        double[] halves = [.. losses.Select(loss => loss + bias)];
        return new LossEstimate(losses, losses, []) { Inner = 20, Noise = new InnerNoise(halves, halves, 0.5) };
    }
}
