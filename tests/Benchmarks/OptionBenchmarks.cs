using System.Text.Json.Nodes;

namespace Nestor.Benchmarks;

internal static class OptionBenchmarks
{
    /// <summary>The thesis's first portfolio.</summary>
    private static readonly string[] Calls =
    [
        "annuity:",
        "hedge:",
        "scenarios:",
        .. File.ReadAllText(Repository.At("examples/options.yaml"))
            .Split("name: options\n")[1]
            .Split("\nprocedure:")[0]
            .Replace("\noptions:", "\0options:")
            .Split('\0'),
    ];

    public static async Task RatesAsync(Bench bench)
    {
        foreach (
            var (kind, terms) in new[]
            {
                ("asian", "type: geometric_asian"),
                ("barrier", "type: barrier, down_and_out: 90"),
            }
        )
        {
            Rounds rates = await Bench.RepeatAsync(3, QuantLibAsync, NestorAsync);
            bench.Report(
                $"Inner paths a second on one thread, {kind}",
                $"{rates.Median(1) / 1e6:0.0} million, {rates.Ratio(1, 0):0} × QuantLib's {rates.Median(0):N0}",
                "at least 100 ×",
                rates.Ratio(1, 0) >= 100
            );

            async Task<double> QuantLibAsync() =>
                (double)
                    (
                        await bench
                            .Sandbox.StartProgram(
                                "/usr/bin/python3",
                                Repository.At("tests/Benchmarks/baselines/options_quantlib.py"),
                                kind
                            )
                            .SucceedAsync()
                    ).Json["paths_per_second"]!;

            async Task<double> NestorAsync() =>
                5e7
                / (
                    await bench.RunAsync(
                        1,
                        "annuity:",
                        "hedge:",
                        "audit: none",
                        "market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.2, spot: 100}}",
                        "scenarios: {count: 10000}",
                        "procedure: {standard: {inner: 5000}}",
                        $"options: {{horizon: 0.06, step: 0.02, positions: [{{{terms}, right: call, strike: 100, maturity: 1}}]}}"
                    )
                ).RunSeconds;
        }

        foreach (var (procedure, budget) in new[] { ("likelihood_ratio", 100_000), ("krr", 1_000_000) })
        {
            Measured run = await bench.RunAsync(2, [.. Calls, $"procedure: {{{procedure}: {{budget: {budget}}}}}"]);
            bench.Report(
                $"`{procedure}` at a budget of {budget:N0}",
                $"{run.Seconds:0} s, in {run.PeakMegabytes:N0} MB",
                "a minute, 2 GB",
                run.Seconds <= 60 && run.PeakMegabytes < 2000
            );
        }
    }

    /// <summary>Those with a bar get the more repetitions.</summary>
    public static async Task SlopesAsync(Bench bench)
    {
        const string Large = "10000, 100000, 1000000";
        foreach (
            var (procedure, repetitions, budgets, barred) in new[]
            {
                ("standard", 200, Large, true),
                ("regression", 200, Large, true),
                ("likelihood_ratio", 200, "500, 2500, 12500", true),
                ("multilevel", 40, "30000, 300000, 3000000", false),
                ("knn", 15, Large, false),
                ("kernel", 15, Large, false),
                ("krr", 15, "3000, 30000, 300000", false),
            }
        )
        {
            JsonNode study = (
                await bench.RunAsync(
                    2,
                    [
                        .. Calls,
                        $"procedure: {procedure}",
                        "measures: [{tracking_error: 5.7133}]",
                        "audit: none",
                        $"study: {{repetitions: {repetitions}, budgets: [{budgets}]}}",
                    ]
                )
            ).Result["study"]!;
            JsonNode slope = study["slopes"]![0]!,
                last = study["cells"]!.AsArray()[^1]!;
            double found = (double)slope["slope"]!,
                theory = (double?)slope["theory"] ?? double.NaN;
            bench.Report(
                $"Slope of `{procedure}`, {repetitions} repetitions at {budgets}",
                $"{found:0.00} ({(double)slope["low"]!:0.00} to {(double)slope["high"]!:0.00}); MSE {(double)last["measures"]![0]!["mse"]!["value"]!:G2} at the last",
                barred ? $"within 0.15 of {theory:0.00}" : "",
                !barred || Math.Abs(found - theory) <= 0.15
            );
        }
    }
}
