using System.Text.RegularExpressions;

namespace Nestor.Browser.Tests;

public class PlannerTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    private ILocator Answer => Browser.Panel("Chance that the money lasts");

    [Fact]
    public async Task An_adviser_trains_a_network_moves_sliders_simulates_beyond_its_range_and_searches()
    {
        await StartAsync();
        await Browser.VisitAsync("/planner");
        await Expect(Answer).ToContainTextAsync(new Regex(@"7[3-6]\.\d%\s*Simulated.*10,000 scenarios"));
        await Browser.Button("Train a network").ClickAsync();
        await Expect(Answer).ToContainTextAsync(new Regex(@"7[45]\.\d%\s*By the network"), new() { Timeout = 180_000 });

        await Slider("Retirement age").FillAsync("62");
        await Expect(Answer).ToContainTextAsync(new Regex(@"(59|60|61)\.\d%\s*By the network"));
        await Slider("Retired mix: Cash").FillAsync("60");
        await Expect(Slider("Retired mix: Bonds")).ToHaveValueAsync("25");

        await Slider("Retirement age").FillAsync("50");
        await Expect(Answer).ToContainTextAsync("the retirement age is 50, and training saw 55 to 70");
        await Expect(Browser.Panel("By spending")).ToContainTextAsync("Extrapolated");
        await Browser.Button("Simulate it").ClickAsync();
        await Expect(Answer).ToContainTextAsync("100,000 scenarios");
        await Expect(Answer).Not.ToContainTextAsync("outside");

        await FillAsync("retirement.search.probability", "0.6");
        await Browser.Button("Search").ClickAsync();
        await Browser.Button("Use this plan").ClickAsync();
        await Expect(Answer).ToContainTextAsync(new Regex(@"6\d\.\d%\s*By the network"));

        // The address has the client and the plan.
        await FillAsync("retirement.tax_rate", "30");
        await Expect(Page.GetByText("for 30% write 0.3")).ToBeVisibleAsync();
        await FillAsync("retirement.tax_rate", "0.25");
        await Expect(Page).ToHaveURLAsync(new Regex("_0.25_6"));
        await Page.ReloadAsync();
        await Expect(Page.GetByText("trained for another client")).ToBeVisibleAsync();
        await Expect(Slider("Retired mix: Cash")).ToHaveValueAsync("60");
    }

    private ILocator Slider(string name) => Page.GetByRole(AriaRole.Slider, new() { Name = name, Exact = true });
}
