using Nestor.Files.Tables;

namespace Nestor.Browser.Tests;

public class FileTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task A_doubtful_file_is_previewed_settled_kept_run_and_deleted()
    {
        await StartOwnAsync();
        await Browser.VisitAsync("/scenarios");
        await Browser.Link("Import a file").ClickAsync();
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(Sandbox.Write("my returns.csv", "<b>x</b>;0,01;-0,02;0,03\n=1+1;0,02;0,01;-0,04\n"));
        await Expect(Page.GetByText("set kind to return or log_return")).ToBeVisibleAsync();
        await Expect(Browser.Panel("The top of the file")).ToContainTextAsync("<b>x</b>");

        await ChooseAsync("Kind", "return");
        await Expect(Browser.Panel("How it was understood")).ToContainTextAsync("simple returns, as set");
        await Browser.Button("Keep as a set").ClickAsync();
        Assert.Contains("\n'=1+1,3,0.96\n", await Browser.DownloadAsync(Browser.Link("Download Scenarios as CSV")));
        Assert.Equal("=1+1", (await DownloadAsync("Scenarios", "xlsx", "growth")).Rows[^1].Cells[0].Text);
        Assert.Equal(-0.04, (await DownloadAsync("Returns", "Parquet", "value")).Rows[4].Cells[1].Number, 1e-12);

        string set = new Uri(Page.Url).PathAndQuery;
        await Browser.VisitAsync("/scenarios");
        await Expect(Page.GetByText("my returns.csv")).ToBeVisibleAsync();

        await Browser.VisitAsync(set);
        await Browser.Link("Use in a run").ClickAsync();
        await Expect(Browser.Button("Start run")).ToBeDisabledAsync();
        await ChooseAsync("Period", "year");
        await FillAsync("annuity.gross_fee", "0.02");
        await FillAsync("annuity.net_fee", "0.01");
        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("How far it can be trusted")).ToContainTextAsync("my-returns: 2 scenarios");

        await Browser.VisitAsync("/scenarios/sets/my-returns");
        await Browser.Button("Delete").ClickAsync();
        await Page.GetByRole(AriaRole.Dialog).GetByText("Delete", new() { Exact = true }).ClickAsync();
        await Expect(Browser.Panel("Imported")).ToContainTextAsync("No file has been imported");
    }

    [Fact]
    public async Task A_history_is_calibrated_and_back_tested()
    {
        await StartAsync();
        await Browser.VisitAsync("/calibrate");
        await Page.Locator("input[type=file]").SetInputFilesAsync(Repository.At("examples/prices.csv"));
        await Expect(Browser.Panel("Market")).ToContainTextAsync("regime_switching");
        await Expect(Browser.Panel("Filtered regimes").Locator(".scatterlayer .trace")).ToHaveCountAsync(1);

        await FillAsync("from", "1995-12");
        await Expect(Browser.Panel("How it was understood")).ToContainTextAsync("360 returns");
        await Browser.Link("Run a contract in this market").ClickAsync();
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("About ");
        await Page.GoBackAsync();
        await Browser.Link("Back-test a contract on this history").ClickAsync();
        await Browser.Button("Start run").ClickAsync();

        Assert.Equal(
            1 + (2 * 241),
            (await Browser.DownloadAsync(Browser.Button("Download Back-test as CSV"))).TrimEnd().Split('\n').Length
        );
    }

    [Fact]
    public async Task A_fit_is_never_shown_under_another_file_s_name()
    {
        await StartAsync();
        string[] lines = await File.ReadAllLinesAsync(Repository.At("examples/prices.csv"));
        await Browser.VisitAsync("/calibrate");
        await Page.Locator("input[type=file]").SetInputFilesAsync(Repository.At("examples/prices.csv"));
        await Expect(Browser.Panel("How it was understood")).ToContainTextAsync("480 returns");

        // A wrong state would last a moment, so the page itself notes each one.
        await Page.EvaluateAsync(
            """
            () => {
              window.seen = [];
              const note = () => seen.push(document.querySelector('main').innerText.match(/short\.csv: .*/)?.[0] ?? '');
              new MutationObserver(note).observe(document.body, { subtree: true, childList: true, characterData: true });
            }
            """
        );
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(Sandbox.Write("short.csv", string.Join('\n', lines[..202])));

        await Expect(Browser.Panel("How it was understood")).ToContainTextAsync("200 returns");
        string[] named = await Page.EvaluateAsync<string[]>("seen.filter(text => text)");
        Assert.NotEmpty(named);
        Assert.All(named, text => Assert.Contains("200 returns", text));
    }

    private async Task<HeadedTable> DownloadAsync(string panel, string format, string column)
    {
        await Browser.Button($"Download {panel} in another format").ClickAsync();
        string path = await (
            await Page.RunAndWaitForDownloadAsync(() => Page.GetByText(format, new() { Exact = true }).ClickAsync())
        ).PathAsync();
        var table = new HeadedTable(() => File.OpenRead(path), panel, new(), [column], 100);
        Assert.DoesNotContain("text", table.Format);
        return table;
    }
}
