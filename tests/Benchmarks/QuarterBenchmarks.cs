using System.Text.Json.Nodes;

namespace Nestor.Benchmarks;

/// <summary>What a reserve, cash flows and shocks add to the time of a book's run.</summary>
internal static class QuarterBenchmarks
{
    private const string Accounts = "reserve: {expense: 5, expense_share: 0.0001, error_factor: 0.2}\ncash_flows: {}";
    private const string Hedge = "hedge: {strategy: delta_rho}";
    private const double MostRatio = 1.25;

    public static async Task AccountsAsync(Bench bench)
    {
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 10_000);
        await CompareAsync(bench, "10,000 policies × 1,000 scenarios, unhedged", book, "scenarios: {count: 1000}");
        await CompareAsync(bench, "The same × 10,000 scenarios", book, "scenarios: {count: 10000}");
        await CompareAsync(bench, "10,000 × 1,000, hedged on a Greek surface", book, "scenarios: {count: 1000}", Hedge);
        await CompareAsync(
            bench,
            "100 × 200, hedged by `standard`",
            book with
            {
                Policies = [.. book.Policies.Take(100)],
            },
            "scenarios: {count: 200}",
            Hedge,
            "procedure: {standard: {inner: 4}}"
        );
    }

    public static async Task ShocksAsync(Bench bench)
    {
        const string Grid =
            "shocks: {grid: {of: [large, small, foreign], index: [-0.2, -0.1, 0, 0.1, 0.2], "
            + "rate: [-0.01, -0.005, 0, 0.005, 0.01]}}";
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 5000);
        Measured alone = await book.RunAsync(bench, 2);
        Measured grid = await book.RunAsync(bench, 2, Grid);
        double ratio = grid.WorkerSeconds / alone.WorkerSeconds;
        bench.Report(
            "A grid of 25 shocks on 5,000 policies, with Greeks",
            $"{grid.Seconds:0} s, {grid.Seconds / alone.Seconds:0.0} × one valuation's run, and {ratio:0.0} × its computing",
            "at most 25 ×",
            grid.Seconds <= 25 * alone.Seconds
        );

        Measured separate = await book.Moved([-0.2, -0.2, -0.2, 0, 0], [-100, -100, -100]).RunAsync(bench, 2);
        JsonNode corner = grid.Result["shocks"]![0]!["change"]!;
        double change = (double)separate.Result["valuation"]!["value"]! - (double)alone.Result["valuation"]!["value"]!;
        double gap = Math.Abs((double)corner["value"]! - change) / (double)corner["value_standard_error"]!;
        bench.Report(
            "Its first change against a separate run's",
            $"{gap:0.000} standard errors apart",
            "at most 1",
            gap <= 1
        );
    }

    private static async Task CompareAsync(Bench bench, string work, MadeUpBook book, params string[] lines)
    {
        Measured without = await book.RunAsync(bench, 2, lines);
        Measured with = await book.RunAsync(bench, 2, [.. lines, Accounts]);
        double ratio = with.Seconds / without.Seconds;
        bench.Report(
            $"{work}, with a reserve and cash flows",
            $"{with.Seconds:0} s, {ratio:0.00} × the time without; {with.PeakMegabytes:0} MB against {without.PeakMegabytes:0}",
            $"at most {MostRatio} ×",
            ratio <= MostRatio
        );
    }
}
