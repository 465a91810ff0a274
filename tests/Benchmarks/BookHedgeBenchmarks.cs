using System.Text.Json.Nodes;

namespace Nestor.Benchmarks;

/// <summary>Agents with their default settings, on the made-up book of 2,000 policies.</summary>
internal static class BookHedgeBenchmarks
{
    private const string Scenarios = "scenarios: {count: 5000}";

    public static async Task DeepAsync(Bench bench)
    {
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 2000);
        Measured run = await book.RunAsync(bench, 2, Hedge("strategy: deep"), Scenarios);
        Report(bench, "`deep`", run, hasBar: true);
        bench.Report(
            "That run",
            $"{run.Seconds:0} s, in {run.PeakMegabytes:N0} MB",
            "fifteen minutes, 2 GB",
            run.Seconds <= 900 && run.PeakMegabytes < 2000
        );

        MadeUpBook fallen = book.Moved([-0.1, -0.1, -0.1, 0, 0], [-50, -50, -50]);
        string stored = Hedge($"policy: '{run.Result["model"]}'");
        Report(bench, "The same agent after a fall", await fallen.RunAsync(bench, 2, stored, Scenarios), hasBar: false);
    }

    public static async Task PpoAsync(Bench bench)
    {
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 2000);
        foreach (string strategy in new[] { "ppo", "recurrent_ppo" })
        {
            Measured run = await book.RunAsync(bench, 2, Hedge($"strategy: {strategy}"), Scenarios);
            Report(bench, $"`{strategy}`, in {run.Seconds:0} s and {run.PeakMegabytes:N0} MB", run, hasBar: false);
        }
    }

    private static string Hedge(string settings) => $"hedge: {{{settings}, cost: 0.002, bond_cost: 0.0005}}";

    private static void Report(Bench bench, string agent, Measured run, bool hasBar)
    {
        JsonNode hedging = run.Result["hedging"]!;
        foreach (var (place, contest) in hedging["stresses"]!.AsArray().Prepend(hedging).Index())
        {
            double Millions(string strategy, string figure = "value") =>
                (double)
                    contest!["strategies"]!.AsArray().First(each => (string)each!["name"]! == strategy)!["objective"]![
                        figure
                    ]! / 1e6;

            // The first stress takes the premium away.
            bool isBarred = hasBar && place <= 1;
            bench.Report(
                $"98% CVaR in millions: {agent}, {(string?)contest!["name"] ?? "the spec's market"}",
                $"{Millions("policy"):0.00}; band {Millions("band"):0.00}, delta_rho {Millions("delta"):0.00}, none {Millions("none"):0.0}; "
                    + $"less delta_rho's, {Millions("delta", "difference_low"):0.00} to {Millions("delta", "difference_high"):0.00}",
                isBarred ? "an interval below 0" : "",
                !isBarred || Millions("delta", "difference_high") < 0
            );
        }
    }
}
