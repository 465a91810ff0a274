using System.Text.RegularExpressions;

namespace Nestor.Browser.Tests;

public class PageTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task On_a_phone_the_menu_opens_and_closes_and_the_keyboard_can_pass_it()
    {
        await StartAsync(width: 390);
        await Browser.VisitAsync("/");
        await Expect(Browser.Link("Studies")).ToBeHiddenAsync();
        await Browser.Button("Menu").PressAsync("Enter");
        await Browser.Link("Studies").WaitForAsync();
        await Page.Keyboard.PressAsync("Escape");
        await Expect(Browser.Link("Studies")).ToBeHiddenAsync();
        await Browser.Button("Menu").PressAsync("Enter");
        await Browser.Link("Studies").WaitForAsync();
        await Browser.Link("Studies").PressAsync("Enter");
        await Expect(Page.Locator("h1")).ToHaveTextAsync("Studies");
        await Expect(Browser.Link("Studies")).ToBeHiddenAsync();
        await Browser.Button("Skip to the page").PressAsync("Enter");
        await Expect(Page.Locator("main")).ToBeFocusedAsync();
    }

    [Fact]
    public async Task The_list_finds_a_procedure_but_no_hidden_digits_keeps_its_ticks_and_says_which_run_goes()
    {
        await StartOwnAsync(width: 1024);
        string name = $"name: {new string('x', 90)}";
        Run exact = await RunAsync(name, "procedure: exact");
        Run nested = await RunAsync(name, "procedure: {standard: {inner: 2}}");
        await Browser.VisitAsync("/runs");
        await Expect(Page.GetByTitle("Delete").First).ToBeInViewportAsync(new() { Ratio = 1 });

        await Page.GetByLabel("Search").PressSequentiallyAsync("standard", new() { Delay = 130 });
        await Expect(Browser.Panel("1 run")).ToContainTextAsync("2 inner paths");
        await Expect(Page.GetByLabel("Search")).ToHaveValueAsync("standard");
        await Page.GetByRole(AriaRole.Checkbox).CheckAsync();
        await Expect(Page).ToHaveURLAsync(new Regex($"ticked={nested.Id}"));
        await Page.Locator("td.name a").ClickAsync();
        await Browser.Button("Delete").ClickAsync();
        await Expect(Page.GetByRole(AriaRole.Dialog)).ToContainTextAsync($"run {nested.Id}, started at");
        await Browser.Button("Keep").ClickAsync();
        await Page.GoBackAsync();
        await Expect(Page.GetByRole(AriaRole.Checkbox)).ToBeCheckedAsync();

        await Page.GetByLabel("Search").FillAsync(exact.Id[3..]);
        await Expect(Page.GetByText("Nothing matches")).ToBeVisibleAsync();
        await Page.GetByLabel("Search").FillAsync(exact.Id[..6]);
        await Expect(Browser.Panel("1 run")).ToContainTextAsync("exact engine");
    }

    [Fact]
    public async Task Compare_has_the_written_units_and_a_run_s_page_notices_a_delete_elsewhere()
    {
        await StartAsync();
        string Market(double volatility) =>
            $"market: {{per: year, rate: 0.03, gbm: {{drift: 0.07, volatility: {volatility}}}}}";
        Run first = await RunAsync(Market(0.16));
        Run twin = await RunAsync(Market(0.16));
        Run other = await RunAsync(Market(0.18));

        await Browser.VisitAsync($"/compare?runs={first.Id},{twin.Id},{other.Id}");
        await Expect(Browser.Panel("Specs").Locator("tbody td"))
            .ToHaveTextAsync(["market.gbm.volatility", "0.16", "0.16", "0.18"]);
        await Expect(Browser.Panel("Results")).ToContainTextAsync("the same");

        await Browser.VisitAsync($"/runs/{twin.Id}");
        await Sandbox.SucceedAsync("runs", "delete", twin.Id);
        await Expect(Page.GetByText("It may have been deleted")).ToBeVisibleAsync();
        await Browser.VisitAsync($"/compare?runs={first.Id},{twin.Id}");
        await Expect(Browser.Panel("Specs")).ToContainTextAsync("There are not two runs");
    }

    [Fact]
    public async Task An_ended_run_s_page_notices_a_resume_elsewhere()
    {
        await StartOwnAsync();
        Run run = await Server.SubmitAsync(
            Sandbox.Spec("scenarios: {count: 100000}", "procedure: {standard: {inner: 10000}}")
        );
        await Sandbox.SucceedAsync("runs", "cancel", run.Id);
        await Browser.VisitAsync($"/runs/{run.Id}");
        await Expect(Page.Locator(".heading .state")).ToHaveTextAsync("cancelled");

        await Server.Risk.ResumeRunAsync(new() { Id = run.Id });

        await Expect(Page.Locator(".heading .state")).ToContainTextAsync("running");
    }

    [Fact]
    public async Task The_form_names_fields_by_their_labels_keeps_the_keyboard_s_place_and_is_there_on_going_back()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new");
        await UntilYamlAsync(yaml => yaml.Contains("annuity:"));
        string Spec(string more) =>
            $$"""
                name: kept
                market: {per: year, rate: 0.03, indices: [{name: a, volatility: 0.2, risk_premium: 0.03}]}
                funds: [{name: f, mix: {a: 1} }]
                annuity: {rider: gmmb, period: year, term: 5, premium: 100, gross_fee: 0.02, net_fee: 0.01{{more}} }
                scenarios: {count: 100}
                measures: [{cvar: 0.9}, {var: 0.9}]
                procedure: {standard: {inner: 2} }
                """;
        await SetYamlAsync(Spec(", ratchet_dates: anniversaries"));
        await Expect(Browser.Panel("Before you start"))
            .ToContainTextAsync("Ratchet dates: applies only with Ratchet set to true");

        await SetYamlAsync(Spec(""));
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("About ");
        await FillAsync("market.indices[0].name", "stocks");
        await UntilYamlAsync(yaml => yaml.Contains("mix: {stocks: 1}"));
        await Browser.Button("Remove item 2 of measures").PressAsync("Enter");
        await Expect(Page.Locator("[data-block='measures']")).ToBeFocusedAsync();
        await UntilYamlAsync(yaml => !yaml.Contains("{var:"));

        await Browser.Button("Start run").ClickAsync();
        await Expect(Page.Locator("h1")).ToHaveTextAsync("kept");
        await Page.GoBackAsync();
        await Expect(Field("market.indices[0].name")).ToHaveValueAsync("stocks");
    }

    [Fact]
    public async Task A_mistyped_scenario_can_be_typed_again_and_an_unhedged_replay_shows_no_delta()
    {
        await StartAsync();
        Run run = await RunAsync("hedge: {strategy: none}");
        await Browser.VisitAsync($"/runs/{run.Id}/scenario?id=oops");
        await Expect(Page.GetByText("has no scenario 'oops'")).ToBeVisibleAsync();
        await Page.GetByLabel("Scenario", new() { Exact = true }).FillAsync("3");
        await Browser.Button("Replay").ClickAsync();
        await Expect(Browser.Panel("Date by date")).ToContainTextAsync("Cash flow");
        await Expect(Page.Locator("main")).Not.ToContainTextAsync("delta", new() { IgnoreCase = true });
    }

    [Fact]
    public async Task A_sweep_of_a_measure_s_level_is_one_line_in_rising_order()
    {
        await StartAsync();
        Run study = await RunAsync(
            "measures: [{cvar: 0.9}]",
            "study: {repetitions: 2, sweep: [{field: 'measures[0].cvar', values: [0.95, 0.7, 0.9]}]}"
        );
        await Browser.VisitAsync($"/runs/{study.Id}");

        string[][] points =
        [
            .. (await Browser.DownloadAsync(Browser.Button("Download CVaR against cvar as CSV")))
                .TrimEnd()
                .Split('\n')
                .Skip(1)
                .Select(row => row.Split(',')),
        ];
        Assert.Equal(["0.7", "0.9", "0.95"], points.Select(point => point[1]));
        Assert.Equal(points.OrderBy(point => double.Parse(point[2])), points);
    }

    [Fact]
    public async Task Models_are_searched_and_deleted_together_and_show_a_flagged_row_and_whether_a_transfer_paid()
    {
        await StartOwnAsync();
        Run source = await RunAsync("name: source", "procedure: single_stage");
        Run adapted = await RunAsync(
            "name: adapted",
            "seed: 2",
            $"procedure: {{single_stage: {{metamodel: {{transfer: {{from: '{source.Model}', method: fine_tune}}}}}}}}"
        );
        await Browser.VisitAsync($"/models/{adapted.Model}");
        await Expect(Browser.Panel("Did the transfer pay?")).ToContainTextAsync($"for model {source.Model}");

        string Row(int i) =>
            string.Join(
                ',',
                Enumerable.Range(0, 60).Select(t => i == 150 ? 0.9 : 1.005 + (0.04 * Math.Sin(i + (2.4 * t))))
            );
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(Sandbox.Write("many.csv", string.Join('\n', Enumerable.Range(1, 160).Select(Row))));
        await Expect(Browser.Panel("Predictions").Locator("tbody tr").First)
            .ToContainTextAsync("its mean return is -0.1");

        await Browser.VisitAsync("/models?sort=name");
        await Expect(Browser.Panel("Registry").Locator("tbody a")).ToHaveTextAsync(["adapted", "source"]);
        await Page.GetByLabel($"Tick {source.Model}").CheckAsync();
        await Page.GetByLabel("Search").FillAsync("gmwb adapted");
        await Expect(Browser.Panel("Registry").Locator("tbody a")).ToHaveTextAsync(["adapted"]);
        await Page.GetByLabel($"Tick {adapted.Model}").CheckAsync();
        await Browser.Button("Delete 2").ClickAsync();
        await Browser.Button("Delete").ClickAsync();
        await Expect(Page.GetByText("There are no models yet")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_set_shows_its_curve_and_every_fan_and_keeps_its_time_unit_through_a_download()
    {
        await StartAsync();
        string Row(int at) =>
            $"{1 + (at / 4)},{at % 4},{(at % 4 == 0 ? "1,1,0.03,0.04" : $"{0.9 + (at / 100.0)},1.02,{0.02 + (at / 1000.0)},0.045")}";
        string file = Sandbox.Write(
            "two.csv",
            string.Join('\n', ["scenario,year,stocks,bonds,zero_1y,zero_10y", .. Enumerable.Range(0, 24).Select(Row)])
        );
        await Sandbox.SucceedAsync("scenarios", "import", file, "--name", "yearly", "--kind", "growth");

        await Browser.VisitAsync("/scenarios/sets/yearly");
        await Expect(Page.Locator(".panel:has(.chart) h2"))
            .ToHaveTextAsync([
                new Regex("fan.*stocks"),
                new("fan.*bonds"),
                new("Today's curve"),
                new("1-year yield"),
                new("10-year yield"),
            ]);
        Assert.EndsWith(
            "today,1,3\ntoday,10,4\n",
            await Browser.DownloadAsync(Browser.Button("Download Today's curve as CSV"))
        );
        await new Looks(Browser).AtPageAsync("named-set");

        string again = Sandbox.Write(
            "again.csv",
            await Browser.DownloadAsync(Browser.Link("Download Scenarios as CSV"))
        );
        await Sandbox.SucceedAsync("scenarios", "import", again, "--name", "again", "--kind", "growth");
        await Browser.VisitAsync("/runs/new?set=again");
        await UntilYamlAsync(yaml => yaml.Contains("period: year"));
    }
}
