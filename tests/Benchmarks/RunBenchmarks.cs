namespace Nestor.Benchmarks;

/// <summary>Whole commands, from the start of the process to its end.</summary>
internal static class RunBenchmarks
{
    /// <summary>The spec's lines for a nested run that takes about this long on two threads.</summary>
    public static async Task<string[]> RunOfAsync(Bench bench, double seconds)
    {
        string[] Lines(int scenarios) =>
            ["audit: none", $"scenarios: {{count: {scenarios}}}", "procedure: {standard: {inner: 1000}}"];
        return Lines((int)(500 * seconds / (await bench.RunAsync(2, Lines(500))).RunSeconds));
    }

    public static void ReportOverhead(Bench bench, Measured run)
    {
        double share = 1 - run.BusyShare(2);
        bench.Report(
            $"Start-up, queue, gRPC and storage in a run of {run.Seconds:0} s",
            $"{share * 100:0.0}% of its time",
            "at most 10%",
            share <= 0.1
        );
    }

    public static async Task ExactAsync(Bench bench)
    {
        double peak = 0;
        async Task<double> SecondsAsync(int scenarios)
        {
            Measured run = await bench.RunAsync(2, $"scenarios: {{count: {scenarios}}}");
            peak = Math.Max(peak, run.PeakMegabytes);
            return run.Seconds;
        }

        Rounds seconds = await Bench.RepeatAsync(
            5,
            async () => 24e6 * 240 / await bench.BaselineAsync(paths: 24_000_000),
            () => SecondsAsync(100_000),
            () => SecondsAsync(1_000_000),
            () => SecondsAsync(100)
        );
        bench.Report(
            "`exact`, 100,000 scenarios, two threads",
            $"{seconds.Median(1):0.00} s, {seconds.Ratio(1, 0):0.00} × the C's time for 24 million paths",
            "at most 1.0",
            seconds.Ratio(1, 0) <= 1
        );
        bench.Report(
            "`exact`, a million scenarios",
            $"{seconds.Ratio(2, 1):0.0} × that time, in {peak:0} MB",
            "at most 10 ×, under 1 GB",
            seconds.Ratio(2, 1) <= 10 && peak < 1000
        );
        bench.Report(
            "`exact`, 100 scenarios",
            $"{seconds.Median(3):0.00} s",
            "about a second",
            seconds.Median(3) < 1.5
        );
    }
}
