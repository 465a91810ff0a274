using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Nestor.Quant.Simd;

namespace Nestor.Benchmarks;

/// <summary>One run of the command line.</summary>
/// <param name="Seconds">Of the whole process.</param>
internal sealed record Measured(JsonNode Result, double Seconds, double PeakMegabytes)
{
    /// <summary>From the run's creation to its end: queue and storage included, the process's start left out.</summary>
    public double RunSeconds => ((DateTime)Result["finish_time"]! - (DateTime)Result["create_time"]!).TotalSeconds;

    public string Model => (string)Result["model"]!;

    public double PathSteps => (double)Result["budget"]!["path_steps"]!;

    public double Rate => PathSteps / RunSeconds;

    public double WorkerSeconds => (double)Result["budget"]!["worker_seconds"]!;

    /// <summary>The share of the process's time that its worker threads spent computing.</summary>
    public double BusyShare(int threads) => WorkerSeconds / (threads * Seconds);
}

/// <summary>Runs the product and the C baseline, and prints each figure as a row of a Markdown table.</summary>
internal sealed class Bench : IDisposable
{
    public Sandbox Sandbox { get; } = new();

    public bool Missed { get; private set; }

    public static async Task<Bench> StartAsync()
    {
        var bench = new Bench();

        // The product is timed as users run it, without the harness's shortcut.
        bench.Sandbox.Environment["DOTNET_EnableWriteXorExecute"] = "1";
        await bench
            .Sandbox.StartProgram(
                "gcc",
                "-O3",
                "-march=native",
                "-ffp-contract=fast",
                Repository.At("tests/Benchmarks/baselines/inner_simd.c"),
                "-lm",
                "-o",
                "baseline"
            )
            .SucceedAsync();
        string processor = Regex
            .Match(await File.ReadAllTextAsync("/proc/cpuinfo"), @"model name\s*: (.*)")
            .Groups[1]
            .Value;
        Console.WriteLine(
            $"{processor}, {Environment.ProcessorCount} cores, {(int)Hardware.WidestVectors}-bit vectors, .NET {Environment.Version}\n\n| Work | Measured | Bar |\n|---|---|---|"
        );
        return bench;
    }

    /// <summary>
    /// Measures everything in turn, several times over, so that a change in the machine's speed falls on all alike.
    /// </summary>
    public static async Task<Rounds> RepeatAsync(int rounds, params Func<Task<double>>[] measures)
    {
        List<double>[] figures = [.. measures.Select(_ => new List<double>())];
        for (int i = 0; i < rounds * measures.Length; i++)
        {
            figures[i % measures.Length].Add(await measures[i % measures.Length]());
        }

        return new Rounds(figures);
    }

    /// <summary>A field of /proc/PID/status such as VmHWM, or 0 once the process is gone.</summary>
    public static double Megabytes(Child process, string field)
    {
        try
        {
            return
                Regex.Match(File.ReadAllText($"/proc/{process.Id}/status"), field + @":\s*(\d+)")
                    is { Success: true } found
                ? double.Parse(found.Groups[1].Value) / 1024
                : 0;
        }
        catch (IOException)
        {
            return 0;
        }
    }

    /// <summary>Path steps a second, summed over copies that run side by side.</summary>
    public async Task<double> BaselineAsync(int copies = 1, int paths = 16_000_000) =>
        (
            await Task.WhenAll(
                Enumerable
                    .Range(0, copies)
                    .Select(_ => Sandbox.StartProgram(Sandbox.At("baseline"), $"{paths}").SucceedAsync())
            )
        ).Sum(run => (double)run.Json["path_steps_per_second"]!);

    public Task<Measured> RunAsync(int threads, params string[] lines) => RunAsync(["--threads", $"{threads}"], lines);

    public Task<Measured> RunAsync(string[] flags, params string[] lines) =>
        CommandAsync(["run", Sandbox.Spec(lines), .. flags]);

    public async Task<Measured> CommandAsync(params string[] arguments)
    {
        Child run = Sandbox.Start([.. arguments, "--json"]);
        Task done = run.SucceedAsync(TimeSpan.FromHours(2));
        double peak = 0;
        while (await Task.WhenAny(done, Task.Delay(50)) != done)
        {
            peak = Math.Max(peak, Megabytes(run, "VmHWM"));
        }

        await done;
        return new Measured(run.Json, run.Seconds, peak);
    }

    public void Report(string work, string measured, string bar = "", bool holds = true)
    {
        Missed |= !holds;
        Console.WriteLine($"| {work} | {measured} | {bar}{(holds ? "" : " **missed**")} |");
    }

    public void Dispose() => Sandbox.Dispose();
}

internal sealed class Rounds(List<double>[] figures)
{
    public double Median(int measure) => MedianOf(figures[measure]);

    /// <summary>The median over the rounds of one measure over another.</summary>
    public double Ratio(int measure, int over) => MedianOf(figures[measure].Zip(figures[over], (a, b) => a / b));

    private static double MedianOf(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);
}
