namespace Nestor.Benchmarks;

/// <summary>A book of four products on ten funds and five indices, under Hull-White.</summary>
internal static class FactorBenchmarks
{
    private const string EightGreeks = "greeks: {key_rates: [2, 10, 30]}";
    private const string TwentyGreeks = "greeks: {key_rates: [1, 2, 3, 5, 7, 10, 15, 20, 25, 30], vega: true}";

    public static async Task RatesAsync(Bench bench)
    {
        double months = await MakeBookAsync(bench, 2000);

        // Each run takes about twenty seconds, so that compiling its kernels counts for little.
        Rounds rates = await Bench.RepeatAsync(
            3,
            () => bench.BaselineAsync(paths: 4_000_000),
            () => RateAsync(20_000, paths: 20_000),
            () => RateAsync(6000, paths: 6000, EightGreeks),
            () => RateAsync(6000, paths: 6000, TwentyGreeks),
            () => RateAsync(8000, paths: 100, "scenarios: {count: 8000}", "measures: [{mean: {}}]")
        );
        bench.Report("C baseline, path steps a second on one thread", $"{rates.Median(0) / 1e6:N0} million");
        Report("Today's value, in policy steps a second", 1, 0.8);
        Report("The same with five deltas and three rhos", 2, 0.2);
        Report("The unhedged projection", 4, 0.3);
        double time = rates.Ratio(2, over: 3);
        bench.Report(
            "Ten key rates and five vegas",
            $"{time:0.00} × the time of those eight",
            "at most 1.5",
            time <= 1.5
        );

        async Task<double> RateAsync(int passes, int paths, params string[] lines) =>
            months * passes / (await RunAsync(bench, 1, paths, lines)).RunSeconds;

        void Report(string work, int row, double bar)
        {
            double ratio = rates.Ratio(row, over: 0);
            bench.Report(
                work,
                $"{rates.Median(row) / 1e6:N0} million, {ratio:0.00} × C",
                $"at least {bar}",
                ratio >= bar
            );
        }
    }

    public static async Task LargeBookAsync(Bench bench)
    {
        await MakeBookAsync(bench, 190_000);
        Measured run = await RunAsync(bench, 2, 1000, [EightGreeks]);
        bench.Report(
            "190,000 policies × 1,000 paths with eight Greeks, two threads",
            $"{run.Seconds:0} s, in {run.PeakMegabytes:0} MB",
            "under 1 GB",
            run.PeakMegabytes < 1000
        );
    }

    /// <summary>Returns the sum of the policies' remaining months, which is the work of one path.</summary>
    private static async Task<double> MakeBookAsync(Bench bench, int policies)
    {
        string script = Repository.At("tests/Benchmarks/baselines/make_book.py");
        Child child = await bench
            .Sandbox.StartProgram("/usr/bin/python3", script, bench.Sandbox.At(""), $"{policies}")
            .SucceedAsync();
        return double.Parse(child.Output);
    }

    private static Task<Measured> RunAsync(Bench bench, int threads, int paths, string[] lines)
    {
        string book = File.ReadAllText(bench.Sandbox.At("book.yaml"))
            .Replace(EightGreeks + "\n", "")
            .Replace("book:\n", $"book:\n  valuation_paths: {paths}\n");
        File.WriteAllLines(bench.Sandbox.At("run.yaml"), [book, .. lines]);
        return bench.CommandAsync("run", bench.Sandbox.At("run.yaml"), "--threads", $"{threads}");
    }
}
