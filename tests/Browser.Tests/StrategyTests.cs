namespace Nestor.Browser.Tests;

public class StrategyTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task An_agent_is_trained_from_the_form_watched_replayed_and_adapted()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new?example=hedge-deep");
        await FillAsync("annuity.term", "24");
        await FillAsync("scenarios.count", "3000");
        await FillAsync("hedge.withhold", "liability");
        await Browser.Button("Add training").ClickAsync();
        await FillAsync("hedge.training.epochs", "60");
        await Expect(Field("hedge.training.clip_range")).ToHaveCountAsync(0);
        await Browser.Button("Start run").ClickAsync();
        await Page.Locator("section[aria-label=Progress] ~ section[aria-label='Training curve']").WaitForAsync();
        await Expect(Browser.Panel("Strategies").Locator("tbody td:first-child"))
            .ToHaveTextAsync(
                ["policy", "delta", "tuned band", "before training", "no hedge"],
                new() { Timeout = 90_000 }
            );
        Assert.Equal(["policy", "delta", "tuned band"], await SeriesAsync("Losses by strategy"));

        await Page.GetByLabel("Scenario", new() { Exact = true }).FillAsync("17");
        await Browser.Button("Replay").ClickAsync();
        Assert.Equal(["dollar delta", "policy", "tuned band"], await SeriesAsync("Holding against delta"));
        await Page.GoBackAsync();

        await Browser.Link("Open the policy").ClickAsync();
        await Browser.Link("Adapt this model").ClickAsync();
        await FillAsync("hedge.cost", "0.01");
        await FillAsync("hedge.training.epochs", "4");
        await Browser.Button("Start run").ClickAsync();
        Assert.Equal(["scratch", "fine_tune"], await SeriesAsync("With and without transfer"));
        await Browser.Link("Open the policy").ClickAsync();
        await Expect(Browser.Panel("Lineage").Locator("tbody td:last-child")).ToHaveTextAsync(["scratch", "fine_tune"]);
        await Browser.Link("Use in a run").ClickAsync();
        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("Strategies").Locator("tbody tr")).ToHaveCountAsync(4);
    }

    private async Task<IEnumerable<string>> SeriesAsync(string chart) =>
        (await Browser.DownloadAsync(Browser.Button($"Download {chart} as CSV")))
            .TrimEnd()
            .Split('\n')
            .Skip(1)
            .Select(row => row.Split(',')[0])
            .Distinct();
}
