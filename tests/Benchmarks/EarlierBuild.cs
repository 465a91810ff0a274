namespace Nestor.Benchmarks;

/// <summary>
/// The work of the kernel, error, exact and books groups, at a smaller size, in this build and an earlier one by turns.
/// </summary>
internal static class EarlierBuild
{
    /// <summary>Names a checkout of the earlier version, in which the command line has been built.</summary>
    public const string Variable = "NESTOR_EARLIER";

    private const double Bar = 0.95;

    public static async Task CompareAsync(Bench bench)
    {
        foreach (
            var (delta, sampling) in new[]
            {
                ("frozen_lapse", "antithetic"),
                ("total", "antithetic"),
                ("frozen_lapse", "plain"),
            }
        )
        {
            string[] lines = KernelBenchmarks.Valuation(8_000_000, delta, sampling);
            await CompareAsync(bench, $"Valuation, `{delta}`, `{sampling}`", 5, 1, lines, run => run.RunSeconds);
        }

        foreach (int inner in new[] { 1, 10, 100 })
        {
            string[] lines = KernelBenchmarks.Nested(inner, 70_000 / inner);
            await CompareAsync(bench, $"Nested run, `inner: {inner}`", 5, 1, lines, run => run.RunSeconds);
        }

        string[] controlled =
        [
            "measures: [{cvar: 0.95}]",
            "scenarios: {count: 500}",
            "procedure: {standard: {inner: 128}}",
        ];
        await CompareAsync(bench, "Time × squared error, `controlled`", 5, 1, controlled, run =>
            run.RunSeconds * (double)run.Result["audit"]!["true_mse"]!
        );
        foreach (int scenarios in new[] { 100, 100_000, 1_000_000 })
        {
            string[] lines = [$"scenarios: {{count: {scenarios}}}"];
            await CompareAsync(bench, $"`exact`, {scenarios:N0} scenarios", 5, 2, lines, run => run.Seconds);
        }

        foreach (
            var (policies, scenarios, mixed) in new[] { (500, 1000, false), (5000, 100, false), (500, 1000, true) }
        )
        {
            string work = $"{policies:N0} policies{(mixed ? " of four products" : "")} × {scenarios:N0} scenarios";
            string[] lines = BookBenchmarks.Book(bench, policies, scenarios, mixed);
            await CompareAsync(bench, work, 3, 2, lines, run => run.Seconds);
        }
    }

    private static async Task CompareAsync(
        Bench bench,
        string work,
        int rounds,
        int threads,
        string[] lines,
        Func<Measured, double> cost
    )
    {
        string own = bench.Sandbox.CommandLine;
        string earlier = Path.Combine(
            Environment.GetEnvironmentVariable(Variable)!,
            Path.GetRelativePath(Repository.Root, own)
        );
        Rounds costs = await Bench.RepeatAsync(
            rounds,
            () => CostAsync(earlier, "earlier"),
            () => CostAsync(own, "data")
        );
        double ratio = costs.Ratio(0, over: 1);
        bench.Report(work, $"{ratio:0.00} × the earlier build's speed", $"at least {Bar}", ratio >= Bar);

        async Task<double> CostAsync(string program, string data)
        {
            bench.Sandbox.CommandLine = program;
            bench.Sandbox.Environment["NESTOR_DATA"] = bench.Sandbox.At(data);
            return cost(await bench.RunAsync(threads, lines));
        }
    }
}
