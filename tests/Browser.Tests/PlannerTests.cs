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
        await Browser.Button("Search").DblClickAsync();
        await Browser.Button("Use this plan").ClickAsync();
        await Expect(Answer).ToContainTextAsync(new Regex(@"6\d\.\d%\s*By the network"));

        // The address has the client and the plan.
        await FillAsync("retirement.tax_rate", "30");
        await Expect(Page.GetByText("for 30% write 0.3")).ToBeVisibleAsync();
        await Expect(Browser.Button("Use this plan")).ToBeHiddenAsync();
        await Expect(Browser.Button("Search")).ToBeDisabledAsync();
        ListRunsResponse searches = await Server.Risk.ListRunsAsync(new() { Search = "Planner: earliest" });
        Assert.Single(searches.Runs);
        await FillAsync("retirement.tax_rate", "0.25");
        await Expect(Page).ToHaveURLAsync(new Regex("_0.25_6"));
        await Page.ReloadAsync();
        await Expect(Page.GetByText("trained for another client")).ToBeVisibleAsync();
        await Expect(Slider("Retired mix: Cash")).ToHaveValueAsync("60");
    }

    [Fact]
    public async Task A_slider_that_goes_out_and_back_leaves_the_mix_as_it_was()
    {
        await StartAsync();
        await Browser.VisitAsync("/planner");
        foreach (var (key, end) in new[] { ("ArrowRight", "30"), ("ArrowLeft", "0") })
        {
            for (int step = 0; step < 30; step++)
            {
                await Slider("Working mix: Cash").PressAsync(key);
                await Expect(Page.Locator(".slider:has([aria-label='Working mix: Cash']) b"))
                    .ToHaveTextAsync($"{(end == "0" ? 29 - step : step + 1)}%");
            }
        }

        await Expect(Page.Locator(".slider:has([aria-label^='Working mix']) b"))
            .ToHaveTextAsync(["0%", "30%", "20%", "50%"]);
    }

    [Fact]
    public async Task An_address_fixes_its_economy_whatever_networks_come_and_go_and_a_search_opens_on_its_answer()
    {
        await StartOwnAsync();
        string spec = Sandbox.RetirementSpec(
            "economy: {inflation: {mean: 0.07}}",
            "metamodel: {plans: 300, scenarios: 2000, hidden: [3]}",
            "search: {goal: earliest_retirement, probability: 0.5, scenarios: 2000}"
        );
        Run run = await Server.EndAsync((await Server.SubmitAsync(spec)).Id);

        await Browser.VisitAsync("/planner");
        await Expect(Answer).ToContainTextAsync(new Regex(@"7[3-6]\.\d%\s*Simulated"));
        await Expect(Browser.Panel("Economy")).ToContainTextAsync("is the default one");

        await Browser.VisitAsync($"/planner?run={run.Id}");
        await Expect(Slider("Retirement age")).ToHaveValueAsync($"{run.Search.Plan.RetirementAge}");
        await Browser.VisitAsync($"/planner?model={run.Model}");
        await Slider("Retirement age").FillAsync("61");
        await Expect(Page).ToHaveURLAsync(new Regex("_61_"));
        await Browser.Link("Planner").ClickAsync();
        await Sandbox.SucceedAsync("models", "delete", run.Model);
        await Page.ReloadAsync();
        await Expect(Slider("Retirement age")).ToHaveValueAsync("61");
        await Expect(Browser.Panel("Economy")).ToContainTextAsync("inflation mean is 0.07");
        await Expect(Answer).ToContainTextAsync("Simulated");
    }

    private ILocator Slider(string name) => Page.GetByRole(AriaRole.Slider, new() { Name = name, Exact = true });
}
