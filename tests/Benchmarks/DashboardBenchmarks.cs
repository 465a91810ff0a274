using System.Diagnostics;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;
using Nestor.V1;

namespace Nestor.Benchmarks;

internal static class DashboardBenchmarks
{
    public static async Task PagesAsync(Bench bench)
    {
        string large = (string)(await bench.RunAsync(2, "name: million", "scenarios: {count: 1000000}")).Result["id"]!;
        MadeUpBook book = await MadeUpBook.MakeAsync(bench, 100_000);
        string[] questions = ["hedge: {strategy: none}", "scenarios: {count: 100}", "reserve: {}", "cash_flows: {}"];
        string ofBook = (string)(await book.RunAsync(bench, 2, questions)).Result["id"]!;
        await CopyAsync(bench, large, 5000);
        using Server server = await Server.UpAsync(bench.Sandbox);
        await using var chromium = new Chromium();
        await using Browser browser = await Browser.OpenAsync(chromium, server.Url);
        await browser.VisitAsync($"/runs/{large}");

        // The page times itself, from the click or from the start of loading, since asking it from here costs tens of
        // milliseconds.
        Task<double> UntilAsync(string selector, string? click = null) =>
            browser.Page.EvaluateAsync<double>(
                """
                async ([selector, click]) => {
                  const start = click ? performance.now() : 0;
                  document.querySelector(click)?.click();
                  while (!document.querySelector(selector)) await new Promise(requestAnimationFrame);
                  return performance.now() - start;
                }
                """,
                new[] { selector, click }
            );
        const string Rows = ".runs tbody tr:nth-child(25)",
            Drawn =
                "main:has([aria-label='Loss distribution'] .main-svg):has([aria-label='Hedged against unhedged'] .main-svg)";
        const string AllDrawn = "main:has(#book):not(:has(.chart:empty))";
        async Task<double> LoadAsync(string path, string selector)
        {
            await browser.Page.GotoAsync(path, new() { WaitUntil = Microsoft.Playwright.WaitUntilState.Commit });
            return await UntilAsync(selector);
        }

        async Task<double> QueryAsync()
        {
            long start = Stopwatch.GetTimestamp();
            await server.Risk.ListRunsAsync(
                new ListRunsRequest
                {
                    Search = "copy gmwb",
                    OrderBy = "name desc",
                    Skip = 2500,
                    PageSize = 25,
                }
            );
            return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        }

        Rounds times = await Bench.RepeatAsync(
            9,
            QueryAsync,
            () => UntilAsync(Rows, "nav a[href='/runs']"),
            () => UntilAsync(Drawn, $"a[href='runs/{large}']"),
            () => LoadAsync($"/runs/{large}", Drawn),
            () => UntilAsync(Rows, "nav a[href='/runs']"),
            () => UntilAsync(AllDrawn, $"a[href='runs/{ofBook}']"),
            () => LoadAsync($"/runs/{ofBook}", AllDrawn)
        );
        bench.Report(
            "The list with 5,000 runs stored",
            $"{times.Median(1):0} ms from the click to its rows; {times.Median(0):0} ms for the API to search, sort and page",
            "under 300 ms",
            times.Median(1) < 300
        );
        bench.Report(
            "A run of a million scenarios, with its charts drawn",
            $"{times.Median(2):0} ms from the click; {times.Median(3):0} ms from a shared address",
            "under a second",
            times.Median(2) < 1000
        );
        bench.Report(
            "A run of 100,000 policies, with its charts drawn",
            $"{times.Median(5):0} ms from the click; {times.Median(6):0} ms from a shared address",
            "under a second",
            times.Median(5) < 1000
        );
    }

    /// <summary>Stores older copies of a finished run, which is far quicker than making them.</summary>
    private static async Task CopyAsync(Bench bench, string id, int count)
    {
        using var database = new LocalDatabase(bench.Sandbox.Data);
        var records = new SqliteRecordStore(database);
        var record = Envelope.Unpack<RunRecord>((await records.GetAsync($"runs.{id}", default))!.Value);
        for (int i = 1; i < count; i++)
        {
            (record.Run.Id, record.Run.Name, record.Run.CreateTime.Seconds) = (
                $"{i:x12}",
                $"copy {i}",
                record.Run.CreateTime.Seconds - 60
            );
            await records.CompareAndSwapAsync($"runs.{record.Run.Id}", 0, Envelope.Pack(record), default);
        }
    }
}
