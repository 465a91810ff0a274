using System.IO.Compression;

namespace Nestor.Benchmarks;

internal static class FileBenchmarks
{
    public static async Task ImportsAsync(Bench bench)
    {
        var random = new Random(1);
        string Figures(int count, double centre) =>
            string.Join(
                ',',
                Enumerable.Range(0, count).Select(_ => $"{centre + (0.15 * (random.NextDouble() - 0.5)):F6}")
            );
        string Write(string name, IEnumerable<string> lines)
        {
            File.WriteAllLines(bench.Sandbox.At(name), lines);
            return name;
        }

        async Task<double> ImportAsync(string file) =>
            (await bench.CommandAsync("scenarios", "import", file, "--replace")).Seconds;
        string small = Write("small.csv", Enumerable.Range(0, 10_000).Select(_ => $"1,{Figures(360, 1.005)}")),
            large = Write("large.csv", Enumerable.Range(0, 100_000).Select(_ => $"1,{Figures(360, 1.005)}"));
        Rounds times = await Bench.RepeatAsync(
            3,
            () => ImportAsync(small),
            () => ImportAsync(large),
            async () => (await bench.CommandAsync("scenarios", "list")).Seconds
        );
        bench.Report(
            "Importing 10,000 scenarios × 360 months, wide",
            $"{times.Median(0):0.00} s, of which {times.Median(2):0.00} s is start-up",
            "about a second",
            times.Median(0) < 1.5
        );
        bench.Report("Ten times that", $"{times.Ratio(1, 0):0.0} × the time", "at most 10 ×", times.Ratio(1, 0) <= 10);

        string[] others = [.. Enumerable.Range(0, 1000).Select(_ => Figures(96, 0.04))];
        string goes = Write(
            "goes.csv",
            Enumerable
                .Range(0, 6400 * 361)
                .Select(row =>
                    $"{1 + (row / 361)},{row % 361},{others[row % 1000]},{(row % 361 == 0 ? "0,0" : $"{Figures(1, 0.005)},0.0015")}"
                )
                .Prepend(
                    $"Scen,TIME,{string.Join(',', Enumerable.Range(1, 96).Select(i => $"Yield {i} "))},Large Cap Price,Large Cap Income "
                )
        );
        Measured streamed = await bench.CommandAsync("scenarios", "import", goes, "--series", "Large Cap");
        bench.Report(
            $"A file of {new FileInfo(bench.Sandbox.At(goes)).Length / 1e9:0.0} GB in the NAIC's layout",
            $"{streamed.Seconds:0} s, in {streamed.PeakMegabytes:0} MB",
            "under 500 MB",
            streamed.PeakMegabytes < 500
        );

        await using (var bomb = new GZipStream(File.Create(bench.Sandbox.At("bomb.gz")), CompressionLevel.Optimal))
        {
            byte[] line = [.. Enumerable.Repeat((byte)' ', 9999), (byte)'\n'];
            Enumerable.Range(0, 100_000).ToList().ForEach(_ => bomb.Write(line));
        }

        await using (FileStream huge = File.Create(bench.Sandbox.At("huge.csv")))
        {
            huge.SetLength(9L << 30);
        }

        List<Child> refusals = [];
        foreach (
            string file in (string[])
                [
                    "bomb.gz",
                    "huge.csv",
                    Write("columns.csv", [Figures(100_000, 1)]),
                    Write("cell.csv", [new string('1', 50_000_000)]),
                ]
        )
        {
            refusals.Add(await bench.Sandbox.RunAsync("scenarios", "import", file));
        }

        bench.Report(
            "Refusing a file past the limit on unpacked size, size, columns or cell length",
            $"at most {refusals.Max(each => each.Seconds):0.0} s",
            "quick and clear",
            refusals.All(each => each is { ExitCode: 2, Seconds: < 5 } && each.Error.Contains("limit"))
        );
    }
}
