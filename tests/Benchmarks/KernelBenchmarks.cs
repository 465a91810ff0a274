namespace Nestor.Benchmarks;

/// <summary>
/// Path steps a second on the reference GMWB. Runs whose rates are compared have about the same number of steps.
/// </summary>
internal static class KernelBenchmarks
{
    public static async Task RatesAsync(Bench bench)
    {
        Rounds rates = await Bench.RepeatAsync(
            5,
            () => bench.BaselineAsync(),
            () => ValuationAsync(bench, 1),
            () => ValuationAsync(bench, 1, delta: "total"),
            () => ValuationAsync(bench, 1, sampling: "plain"),
            () => NestedAsync(bench, 1, inner: 1, scenarios: 350_000),
            () => NestedAsync(bench, 1, inner: 10, scenarios: 35_000),
            () => NestedAsync(bench, 1, inner: 100, scenarios: 3_500)
        );
        string OverC(int measure) => $"{rates.Median(measure) / 1e6:N0} million, {rates.Ratio(measure, 0):0.00} × C";
        bench.Report("C baseline, path steps a second on one thread", $"{rates.Median(0) / 1e6:N0} million");
        bench.Report(
            "Nestor, frozen-lapse delta, `sampling: antithetic` (the full rate)",
            OverC(1),
            "at least 1.0 × C",
            rates.Ratio(1, 0) >= 1
        );
        bench.Report("Nestor, total delta", OverC(2));
        bench.Report("Nestor, frozen-lapse delta, `sampling: plain`", OverC(3));
        foreach (var (measure, inner) in new[] { (4, 1), (5, 10), (6, 100) })
        {
            bench.Report(
                $"Nested run, `inner: {inner}`",
                $"{rates.Ratio(measure, 1):0.00} of the full rate",
                "at least 0.6",
                rates.Ratio(measure, 1) >= 0.6
            );
        }
    }

    /// <summary>
    /// Time × squared error with 128 inner paths, against plain sampling at the C's speed on the same steps.
    /// </summary>
    public static async Task ErrorAsync(Bench bench)
    {
        const double PlainMse = 7.6 / 128;
        string[] samplings = ["plain", "antithetic", "controlled"];
        List<double>[] errors = [.. samplings.Select(_ => new List<double>())];
        async Task<double> RateAsync(int i)
        {
            Measured run = await bench.RunAsync(
                1,
                $"seed: {errors[i].Count + 1}",
                "measures: [{cvar: 0.95}]",
                "scenarios: {count: 2000}",
                $"procedure: {{standard: {{inner: 128, sampling: {samplings[i]}}}}}"
            );
            errors[i].Add((double)run.Result["audit"]!["true_mse"]!);
            return run.Rate;
        }

        Rounds rates = await Bench.RepeatAsync(
            5,
            [.. samplings.Select<string, Func<Task<double>>>((_, i) => () => RateAsync(i)), () => bench.BaselineAsync()]
        );
        foreach (var (i, sampling) in samplings.Index())
        {
            double speed = rates.Ratio(i, samplings.Length),
                mse = errors[i].Average(),
                spread = Math.Sqrt(errors[i].Sum(each => Math.Pow(each - mse, 2)) / 20),
                gain = speed * PlainMse / mse;
            bool usual = sampling == "controlled";
            bench.Report(
                $"Time × squared error, `sampling: {sampling}`",
                $"true MSE {128 * mse:0.00}/N ± {128 * spread:0.00} at {speed:0.00} × C's speed: {gain:0.0} × better",
                usual ? "at least 3 ×; aim for 10" : "",
                !usual || gain >= 3
            );
        }
    }

    public static async Task RivalsAsync(Bench bench)
    {
        Child run = await bench
            .Sandbox.StartProgram("/usr/bin/python3", Repository.At("tests/Benchmarks/baselines/variance_reduction.py"))
            .SucceedAsync(TimeSpan.FromMinutes(20));
        foreach (var (method, gain) in run.Json.AsObject())
        {
            bench.Report($"Variance of plain sampling over that with {method}", $"{(double)gain!:0.0}");
        }
    }

    public static async Task ThreadsAsync(Bench bench)
    {
        Rounds rates = await Bench.RepeatAsync(
            5,
            () => bench.BaselineAsync(1),
            () => bench.BaselineAsync(2),
            () => ValuationAsync(bench, 1),
            () => ValuationAsync(bench, 2),
            () => NestedAsync(bench, 1, inner: 100, scenarios: 3_000),
            () => NestedAsync(bench, 2, inner: 100, scenarios: 6_000)
        );
        double gain = rates.Ratio(1, 0);
        bench.Report("Two copies of the C over one", $"{gain:0.00}");
        foreach (var (measure, work) in new[] { (3, "one valuation"), (5, "a nested run") })
        {
            double ours = rates.Ratio(measure, measure - 1);
            bench.Report(
                $"Two threads over one, {work}",
                $"{ours:0.00}, which is {ours / gain:0.00} of the C's gain",
                "at least 0.9",
                ours / gain >= 0.9
            );
        }
    }

    public static async Task PythonAsync(Bench bench)
    {
        foreach (string library in new[] { "numpy", "numba" })
        {
            Child run = await bench
                .Sandbox.StartProgram(
                    "/usr/bin/python3",
                    Repository.At("tests/Benchmarks/baselines/inner_python.py"),
                    library
                )
                .SucceedAsync();
            bench.Report(
                $"Python baseline, {library}",
                $"{(double)run.Json["path_steps_per_second"]! / 1e6:N0} million"
            );
        }
    }

    public static async Task<double> ValuationAsync(
        Bench bench,
        int threads,
        string delta = "frozen_lapse",
        string sampling = "antithetic"
    ) => (await bench.RunAsync(threads, Valuation(threads * 40_000_000, delta, sampling))).Rate;

    public static string[] Valuation(int paths, string delta, string sampling) =>
        [
            "scenarios:",
            "measures:",
            "audit: none",
            "valuation: {period: 0, regime: 1}",
            $"hedge: {{strategy: delta, delta: {delta}}}",
            $"procedure: {{standard: {{inner: {paths}, sampling: {sampling}}}}}",
        ];

    public static string[] Nested(int inner, int scenarios) =>
        [
            "audit: none",
            "measures: [{cvar: 0.95}]",
            $"scenarios: {{count: {scenarios}}}",
            $"procedure: {{standard: {{inner: {inner}, sampling: {(inner > 1 ? "antithetic" : "plain")}}}}}",
        ];

    private static async Task<double> NestedAsync(Bench bench, int threads, int inner, int scenarios) =>
        (await bench.RunAsync(threads, Nested(inner, scenarios))).Rate;
}
