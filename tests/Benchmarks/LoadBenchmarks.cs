using Nestor.V1;

namespace Nestor.Benchmarks;

internal static class LoadBenchmarks
{
    /// <summary>A longer example is stopped here, so its peak is that of its first stages or runs.</summary>
    private static readonly TimeSpan UsualStop = TimeSpan.FromSeconds(45);

    /// <summary>One that is still under half its estimate may not have come to its largest stage, so it goes on.</summary>
    private static readonly TimeSpan LatestStop = TimeSpan.FromMinutes(10);

    /// <summary>The estimate of <c>--check</c> over the peak that the same command reaches, for every example.</summary>
    public static async Task MemoryAsync(Bench bench)
    {
        List<(double Ratio, string Words)> examples = [];
        foreach (string spec in Directory.GetFiles(Repository.At("examples"), "*.yaml").Order())
        {
            Child check = await bench.Sandbox.SucceedAsync("run", spec, "--check", "--json");
            double estimate = double.Parse($"{check.Json["memory_bytes"]}") / 1e6;
            double peak = await PeakAsync(bench, spec, estimate);
            examples.Add(
                (estimate / peak, $"{Path.GetFileNameWithoutExtension(spec)}, {estimate:N0} MB for {peak:N0}")
            );
            await Console.Error.WriteLineAsync(examples[^1].Words);
        }

        examples.Sort();
        bench.Report(
            $"Estimated over measured peak memory, on {examples.Count} examples",
            $"median {examples[examples.Count / 2].Ratio:0.00}, from {examples[0].Ratio:0.00} ({examples[0].Words}) "
                + $"to {examples[^1].Ratio:0.00} ({examples[^1].Words})",
            "0.5 to 2",
            examples.All(example => example.Ratio is >= 0.5 and <= 2)
        );
    }

    /// <summary>How long a small run waits behind one whose every shard takes minutes.</summary>
    public static async Task WaitAsync(Bench bench)
    {
        using Server server = await Server.UpAsync(bench.Sandbox);
        async Task<double> SecondsAsync()
        {
            Run run = await server.EndAsync(
                (await server.SubmitAsync(bench.Sandbox.Spec("scenarios: {count: 10000}"))).Id
            );
            return (run.FinishTime - run.CreateTime).ToTimeSpan().TotalSeconds;
        }

        await SecondsAsync();
        double alone = await SecondsAsync();
        string huge = (
            await server.SubmitAsync(
                bench.Sandbox.Spec("scenarios: {count: 10000000}", "procedure: {standard: {inner: 100000000}}")
            )
        ).Id;
        await Task.Delay(500);
        double first = await SecondsAsync();
        double later = await SecondsAsync();
        await bench.Sandbox.SucceedAsync("runs", "cancel", huge, "--server", server.Url);
        server.Process.Dispose();
        bench.Report(
            "A small run, started just after one of 10 million scenarios and 100 million inner paths",
            $"{first:0.0} s, and a later one {later:0.0} s, against {alone:0.0} s alone",
            "a wait of at most 10 s",
            first - alone <= 10
        );
    }

    /// <summary>In megabytes.</summary>
    private static async Task<double> PeakAsync(Bench bench, string spec, double estimate)
    {
        using Child run = bench.Sandbox.Start("run", spec, "--json");
        double peak = 0;
        while (!run.HasExited && run.Seconds < (peak < estimate / 2 ? LatestStop : UsualStop).TotalSeconds)
        {
            peak = Math.Max(peak, Bench.Megabytes(run, "VmHWM") * 1.048576);
            await Task.Delay(20);
        }

        // Ctrl-C cancels it, so that no later server takes it up.
        if (!run.HasExited)
        {
            run.Signal("INT");
            await run.ExitAsync();
        }

        return peak;
    }
}
