using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Nestor.Browser.Tests;

/// <summary>These run alone, since they wait for a run that needs both cores.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(RunTests))]
public class RunTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task A_run_from_the_form_progresses_and_ends_with_the_cvar_of_the_command_line()
    {
        await StartAsync();
        await Browser.VisitAsync("/");
        await Browser.Link("New run").ClickAsync();
        await FillAsync("name", "from the form");
        await FillAsync("scenarios.count", "2000");
        await Page.GetByRole(AriaRole.Group, new() { Name = "Procedure" }).GetByRole(AriaRole.Combobox).ClickAsync();
        await Page.GetByRole(AriaRole.Option, new() { Name = "Standard", Exact = true }).ClickAsync();
        await Expect(Browser.Button("Start run")).ToBeDisabledAsync();
        await FillAsync("procedure.standard.inner", "90");
        await Expect(Browser.Panel("Before you start"))
            .ToContainTextAsync(new Regex(@"About .* s, with about 5\.2 billion path steps, in about \d+ MB"));
        string spec = Sandbox.Write("form.yaml", await YamlAsync());

        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("Progress")).ToContainTextAsync(new Regex(@"[1-9]\d?%\s*scenarios, about .* left"));
        ILocator answer = Page.GetByRole(AriaRole.Group, new() { Name = "Answer" }).Locator(".card").First;
        await answer.WaitForAsync();
        Child command = await Sandbox.SucceedAsync("run", spec, "--losses", "losses.csv");
        GroupCollection printed = Regex.Match(command.Output, @"95% CVaR +(\S+) +(\S+ to \S+)").Groups;
        await Expect(answer.Locator(".figure")).ToHaveTextAsync(printed[1].Value);
        await Expect(answer).ToContainTextAsync(printed[2].Value);
        await Expect(Browser.Panel("Loss distribution")).ToContainTextAsync($"95% CVaR {printed[1]}");

        string losses = await Browser.DownloadAsync(Browser.Link("Download all 2,000 losses"));
        Assert.Equal(
            File.ReadAllLines(Sandbox.At("losses.csv")),
            losses.TrimEnd().Split('\n').Select(row => row[..row.LastIndexOf(',')])
        );
        string[] worst = (await Browser.DownloadAsync(Browser.Button("Download Worst scenarios as CSV")))
            .Split('\n')[1]
            .Split(',');
        await Browser.Panel("Worst scenarios").GetByRole(AriaRole.Link).First.ClickAsync();
        await Expect(Browser.Panel("Fund and guarantee")).ToContainTextAsync("Time since issue, months");
        Assert.EndsWith($",{worst[1]}\n", await Browser.DownloadAsync(Browser.Button("Download Date by date as CSV")));
    }

    [Fact]
    public async Task The_form_and_the_yaml_follow_each_other_and_a_fault_is_shown_at_its_field()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new");
        await FillAsync("annuity.gross_fee", "2");
        await Expect(Page.Locator(".mud-input-control", new() { Has = Field("annuity.gross_fee") }))
            .ToContainTextAsync("for 2% write 0.02");
        await FillAsync("annuity.gross_fee", "0.3%");
        await UntilYamlAsync(yaml => yaml.Contains("gross_fee: 0.3%"));
        await FillAsync("annuity.term", "long");
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("Annuity › Term: must be a whole number");

        string text = await YamlAsync();
        await SetYamlAsync(text.Replace("premium:", "premum:"));
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("did you mean premium?");
        await Expect(Field("annuity.term")).ToHaveValueAsync("long");
        await SetYamlAsync($"{text}[");
        await Expect(Field("name")).ToBeDisabledAsync();
        await SetYamlAsync(text.Replace("term: long", "term: 2"));
        await Expect(Field("annuity.term")).ToHaveValueAsync("2");

        await ChooseAsync("Source", "File");
        await Page.Locator("input[type=file]").SetInputFilesAsync(Sandbox.Write("bad.csv", "1,1.01,oops\n"));
        await Expect(Page.GetByRole(AriaRole.Group, new() { Name = "Scenarios" })).ToContainTextAsync("ad.csv:1");
        await Page.Locator("input[type=file]").SetInputFilesAsync(Sandbox.Write("own.csv", "1,1.01,0.9\n1,0.8,1.1\n"));
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("own.csv: 2 scenarios of 2 periods");
        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("Loss distribution")).ToContainTextAsync("2 scenarios");
    }

    [Fact]
    public async Task Every_example_opens_in_the_form_with_help_on_each_field()
    {
        await StartAsync();
        foreach (string example in new[] { "gmwb", "heston", "lstm", "valuation", "study-margin" })
        {
            await Browser.VisitAsync($"/runs/new?example={example}");
            await Expect(Browser.Panel("Before you start")).ToContainTextAsync("About ");
            Assert.Empty(
                await Page.Locator(".editor .mud-input-control:not(:has(.mud-input-helper-text))").AllInnerTextsAsync()
            );
        }
    }

    [Fact]
    public async Task An_empty_home_starts_an_example_and_a_run_is_watched_cancelled_cloned_and_deleted()
    {
        await StartOwnAsync();
        await Browser.VisitAsync("/");
        await Browser.Button("Run gmwb").ClickAsync();
        await Expect(Page.Locator(".figure").First).ToHaveTextAsync(new Regex(@"^1[34]\.\d\d$"));

        Run endless = await Server.SubmitAsync(
            Sandbox.Spec("name: endless", "scenarios: {count: 1000000}", "procedure: {standard: {inner: 200}}")
        );
        await Browser.Link("Home").ClickAsync();
        await Expect(Browser.Panel("Workers"))
            .ToContainTextAsync(new Regex(@"[1-9] of \d.*(million|billion)", RegexOptions.Singleline));
        await Expect(Browser.Panel("Services").GetByText("healthy")).ToHaveCountAsync(5);
        await Browser.Panel("Running").GetByRole(AriaRole.Link, new() { Name = "endless", Exact = true }).ClickAsync();
        await Browser.Button("Cancel").ClickAsync();
        await Expect(Page.GetByText("It was cancelled")).ToBeVisibleAsync();
        Assert.Equal(RunState.Cancelled, (await Server.GetAsync(endless.Id)).State);

        await Browser.Link("Clone and edit").ClickAsync();
        await Expect(Field("procedure.standard.inner")).ToHaveValueAsync("200");
        await Browser.Link("Runs").ClickAsync();
        await Browser.Button("Delete endless").ClickAsync();
        await Browser.Button("Delete").ClickAsync();
        await Expect(Browser.Panel("1 run")).ToBeVisibleAsync();
        await Browser.VisitAsync($"/runs/{endless.Id}");
        await Expect(Page.GetByText("It may have been deleted")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task Delete_takes_the_run_that_it_named_though_the_list_has_moved_and_the_keyboard_keeps_by_default()
    {
        await StartOwnAsync();
        Run named = await RunAsync("name: named"),
            above = await RunAsync("name: above");
        await Browser.VisitAsync("/runs");
        foreach (string key in new[] { "Escape", "Enter" })
        {
            await Browser.Button("Delete named").PressAsync("Enter");
            await Expect(Browser.Button("Keep")).ToBeFocusedAsync();
            await Page.Keyboard.PressAsync(key);
            await Expect(Page.GetByRole(AriaRole.Dialog)).ToHaveCountAsync(0);
        }

        await Browser.Button("Delete named").ClickAsync();
        Run newer = await RunAsync("name: newer");
        await Browser.Panel("3 runs").WaitForAsync();
        await Browser.Button("Delete").ClickAsync();
        await Expect(Page.Locator("table.data td.name a")).ToHaveTextAsync(["newer", "above"]);

        await Browser.VisitAsync($"/compare?runs={named.Id},{above.Id},{newer.Id}");
        await Expect(Page.GetByText($"There is no run {named.Id}")).ToBeVisibleAsync();
        await Expect(Browser.Panel("Results")).ToContainTextAsync("its 95% interval");
    }

    [Fact]
    public async Task A_draft_outlives_a_reload_and_a_change_of_mind()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new");
        await ChooseAsync("Model", "Heston");
        await ChooseAsync("Model", "Regime switching");
        await Expect(Field("market.regime_switching.regimes[1].volatility")).ToHaveValueAsync("0.08");
        await FillAsync("annuity.term", "36");
        await UntilYamlAsync(yaml => yaml.Contains("term: 36"));
        await Browser.VisitAsync("/runs/new");
        await Expect(Field("annuity.term")).ToHaveValueAsync("36");
        await Browser.Button("Discard it").ClickAsync();
        await UntilYamlAsync(yaml => yaml.Contains("term: 240"));
    }

    [Fact]
    public async Task The_list_is_searched_sorted_and_paged_by_an_address_that_can_be_shared()
    {
        await StartOwnAsync();
        for (int i = 0; i < 28; i++)
        {
            await RunAsync($"name: {(i % 2 == 0 ? "even" : "odd")} {i:00}", $"seed: {i}", "scenarios: {count: 100}");
        }

        ILocator names = Page.Locator("table.data tbody td:nth-child(2) a");
        await Browser.VisitAsync("/runs");
        await Expect(names).ToHaveCountAsync(25);
        await Page.GetByLabel("Next page").ClickAsync();
        await Expect(names).ToHaveTextAsync(["even 02", "odd 01", "even 00"]);
        await Page.GetByLabel("Search").FillAsync("ODD gmwb");
        await Expect(names).ToHaveCountAsync(14);
        await Browser.Link("Result").ClickAsync();
        await Expect(Browser.Link("Result ↑")).ToBeVisibleAsync();
        await Browser.VisitAsync(Page.Url);
        double[] values =
        [
            .. (await Browser.DownloadAsync(Browser.Button("Download 14 runs as CSV")))
                .TrimEnd()
                .Split('\n')
                .Skip(1)
                .Select(row => double.Parse(row.Split(',')[4])),
        ];
        Assert.Equal((14, true), (values.Length, values.SequenceEqual(values.Order())));
        await ChooseAsync("State", "failed");
        await Expect(Page.GetByText("Nothing matches")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task Compare_shows_only_differences_against_a_pinned_baseline_and_names_stay_text()
    {
        const string Hostile = "=1+1<img src=x onerror=alert(1)><b>b</b>";
        await StartAsync();
        await RunAsync("name: plain");
        await RunAsync($"name: '{Hostile}'", "hedge: {strategy: delta, delta: frozen_lapse, cost: 0.01}");
        await Browser.VisitAsync("/runs");

        // By the keyboard alone.
        await Page.GetByLabel("Compare plain").PressAsync("Space");
        await Page.GetByLabel($"Compare {Hostile}").PressAsync("Space");
        await Browser.Link("Compare 2").PressAsync("Enter");
        await Expect(Browser.Panel("Specs").Locator("tbody td")).ToHaveTextAsync(["hedge.cost", "0", "0.01"]);
        await Expect(Browser.Panel("Results")).ToContainTextAsync("higher");
        await Expect(Browser.Panel("Loss distributions").Locator(".legendtext")).ToHaveTextAsync(["plain", Hostile]);
        await Browser.Link($"Pin {Hostile}").ClickAsync();
        await Expect(Browser.Panel("Specs").Locator("tbody td")).ToHaveTextAsync(["hedge.cost", "0.01", "0"]);
        Assert.Equal(
            $"Field,'{Hostile},plain\nhedge.cost,0.01,0\n",
            await Browser.DownloadAsync(Browser.Button("Download Specs as CSV"))
        );
        await Expect(Page.Locator("main img, main b")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task A_model_predicts_a_file_and_a_study_shows_its_table_as_the_command_line_does()
    {
        await StartAsync();
        Run trained = await RunAsync("procedure: single_stage");
        await Browser.VisitAsync($"/runs/{trained.Id}");
        await Browser.Link("Open the model").ClickAsync();
        string file = Sandbox.Write("own.csv", $"1{string.Concat(Enumerable.Repeat(",0.9", 60))}\n");
        await Page.Locator("input[type=file]").SetInputFilesAsync(file);
        await Expect(Browser.Panel("Predictions")).ToContainTextAsync("its mean return is -0.1");
        Assert.Equal(
            (await Sandbox.SucceedAsync("predict", trained.Model, file)).Output,
            await Browser.DownloadAsync(Browser.Link("Download Predictions as CSV"))
        );
        await Browser.Link("Use in a run").ClickAsync();
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("no inner paths");

        Run study = await RunAsync(
            "name: costs",
            "study: {repetitions: 2, sweep: [{field: hedge.cost, values: [0, 0.01]}, {field: procedure.standard.inner, values: [2, 20]}]}"
        );
        await Browser.VisitAsync("/studies");
        await Browser.Link("costs").ClickAsync();
        await ChooseAsync("Show", "True MSE");
        await Expect(Browser.Panel("True MSE against inner").Locator(".errorbar path")).ToHaveCountAsync(4);
        await Expect(Browser.Panel("True MSE by combination").Locator(".heatmap-label")).ToHaveCountAsync(4);
        await Sandbox.SucceedAsync("runs", "show", study.Id, "--table", "table.csv");
        Assert.Equal(
            File.ReadAllText(Sandbox.At("table.csv")),
            await Browser.DownloadAsync(Browser.Button("Download Accuracy and cost as CSV"))
        );

        JsonNode statistics = JsonNode.Parse(await Server.Http.GetStringAsync($"/v1/runs/{trained.Id}/scenarios"))[
            "statistics"
        ];
        Assert.Equal((5 * 0.0085 / 6) - (0.02 / 6), (double)statistics["mean"], 4 * 0.06 / Math.Sqrt(2000 * 60));
        Assert.Equal(
            Math.Sqrt((5 * 0.035 * 0.035 / 6) + (0.08 * 0.08 / 6) + (5 * 0.0285 * 0.0285 / 36)),
            (double)statistics["volatility"],
            0.001
        );
    }
}
