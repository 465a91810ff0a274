namespace Nestor.Benchmarks;

internal static class BookBenchmarks
{
    /// <summary>Writes a made-up book, and returns the lines of its spec.</summary>
    public static string[] Book(Bench bench, int policies, int scenarios, bool mixed)
    {
        var random = new Random(1);
        File.WriteAllLines(
            bench.Sandbox.At("book.csv"),
            Enumerable
                .Range(0, policies)
                .Select(i =>
                    $"{(mixed ? "DB MB AB WB".Split(' ')[i % 4] : "")},{"MF"[i % 2]},{random.Next(50, 70)},{random.Next(700, 1000)},1000,{random.Next(240)},240"
                )
                .Prepend("product,sex,issue_age,fund,guarantee,elapsed,term")
        );
        string example = File.ReadAllText(Repository.At("examples/book.yaml"));
        string Block(string key) =>
            System.Text.RegularExpressions.Regex.Match(example, $@"(?m)^{key}:.*(\n .*)*").Value;
        return
        [
            "measures:",
            $"scenarios: {{count: {scenarios}}}",
            "procedure: {standard: {inner: 1}}",
            "audit: none",
            .. mixed
                ? [Block("annuity"), Block("book").Replace("policies.csv", "book.csv"), Block("hedge")]
                : new[] { "book: {file: book.csv}" },
        ];
    }

    public static async Task RatesAsync(Bench bench)
    {
        List<double> seconds = [];
        foreach (
            var (work, policies, scenarios, mixed) in new[]
            {
                ("", 10_000, 1000, false),
                ("", 100_000, 100, false),
                (" of four products, with a trading cost", 10_000, 1000, true),
            }
        )
        {
            double before = await KernelBenchmarks.ValuationAsync(bench, 2);
            Measured run = await bench.RunAsync(2, Book(bench, policies, scenarios, mixed));
            double share = 2 * run.Rate / (before + await KernelBenchmarks.ValuationAsync(bench, 2));
            seconds.Add(run.Seconds);
            bench.Report(
                $"{policies:N0} policies{work} × {scenarios:N0} scenarios, one inner path",
                $"{run.Seconds:0} s, {share:0.00} of the full rate, in {run.PeakMegabytes:0} MB",
                mixed ? ""
                    : policies == 10_000 ? "at least 0.5, under 1 GB"
                    : "time in proportion, under 1 GB",
                mixed
                    || (
                        run.PeakMegabytes < 1000
                        && (policies == 10_000 ? share >= 0.5 : run.Seconds <= 1.3 * seconds[0])
                    )
            );
        }
    }
}
