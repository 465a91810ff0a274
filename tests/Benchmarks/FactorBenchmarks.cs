namespace Nestor.Benchmarks;

/// <summary>A book of four products on ten funds and five indices, under Hull-White.</summary>
internal static class FactorBenchmarks
{
    private const string EightGreeks = "greeks: {key_rates: [2, 10, 30]}";
    private const string TwentyGreeks = "greeks: {key_rates: [1, 2, 3, 5, 7, 10, 15, 20, 25, 30], vega: true}";

    public static async Task RatesAsync(Bench bench)
    {
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 2000);

        // Each run takes several seconds, so that compiling its kernels counts for little.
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
            book.Months * passes / (await WithoutGreeks(book).ValuedOn(paths).RunAsync(bench, 1, lines)).RunSeconds;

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
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 190_000);
        Measured run = await book.ValuedOn(1000).RunAsync(bench, 2);
        bench.Report(
            "190,000 policies × 1,000 paths with eight Greeks, two threads",
            $"{run.Seconds:0} s, in {run.PeakMegabytes:0} MB",
            "under 1 GB",
            run.PeakMegabytes < 1000
        );
    }

    private static MadeUpBook WithoutGreeks(MadeUpBook book) =>
        book with
        {
            Spec = book.Spec.Replace(EightGreeks + "\n", ""),
        };
}
