namespace Nestor.Browser.Tests;

public class LookTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task Every_page_fits_a_phone_and_a_laptop_in_both_themes_and_names_its_axes()
    {
        await StartOwnAsync(width: 1024);
        await LookAsync("empty", "/");
        Run surface = await RunAsync("name: surface", "procedure: two_stage", "measures: [{cvar: 0.95}, {var: 0.95}]");
        Run network = await RunAsync(
            "name: network",
            "procedure: {single_stage: {metamodel: {kind: lstm, epochs: 8}}}"
        );
        Run adapted = await RunAsync(
            "name: adapted",
            "seed: 2",
            "hedge: {strategy: delta}",
            "procedure: {single_stage: {pilot_scenarios: 400, metamodel: {kind: lstm, epochs: 8, transfer: {}}}}"
        );
        Run study = await RunAsync(
            "name: noise",
            "measures: [{cvar: 0.95}]",
            "study: {repetitions: 2, sweep: [{field: scenarios.count, values: [500, 2000]}, {field: procedure.standard.inner, values: [2, 10, 100]}]}"
        );
        const string Agent = "strategy: deep, cost: 0.02, training: {epochs: 12, updates: 2}";
        Run teacher = await RunAsync("name: teacher", $"hedge: {{{Agent}}}"),
            hedged =
                await RunAsync("name: hedged", "seed: 2", $"hedge: {{{Agent}, transfer: {{from: '{teacher.Model}'}}}}");
        foreach (
            var (name, path) in new[]
            {
                ("home", "/"),
                ("runs", "/runs"),
                ("new", "/runs/new?example=lstm"),
                ("run", $"/runs/{surface.Id}"),
                ("network", $"/runs/{network.Id}"),
                ("replay", $"/runs/{surface.Id}/scenario?id={surface.Distribution.Worst[0].Scenario}"),
                ("compare", $"/compare?runs={surface.Id},{network.Id}"),
                ("studies", "/studies"),
                ("study", $"/runs/{study.Id}?show=true_mse"),
                ("models", "/models"),
                ("model", $"/models/{network.Model}"),
                ("sets", "/scenarios"),
                ("set", $"/scenarios/{surface.Id}"),
                ("hedged", $"/runs/{hedged.Id}"),
                ("holding", $"/runs/{hedged.Id}/scenario?id=1"),
                ("policy", $"/models/{hedged.Model}"),
                ("new-hedge", $"/runs/new?from={hedged.Id}"),
                ("adapted", $"/models/{adapted.Model}"),
                ("sign-in", "/sign-in?refused=key"),
                ("missing", "/no/such/page"),
            }
        )
        {
            await LookAsync(name, path);
        }

        Run slow = await Server.SubmitAsync(
            Sandbox.Spec([
                .. Small,
                "name: slow",
                "procedure: {single_stage: {metamodel: {kind: lstm, epochs: 1000, patience: 1000}}}",
            ])
        );
        await Server.UntilAsync(slow.Id, run => run.Progress.Curve.Count > 4);
        await LookAsync("running", $"/runs/{slow.Id}");
    }

    [Fact]
    public async Task So_do_the_pages_for_options()
    {
        await StartAsync(width: 1024);
        async Task<Run> BookAsync(string lines) =>
            await Server.EndAsync(
                (
                    await Server.SubmitAsync(
                        Sandbox.Write(
                            $"{Guid.NewGuid():N}.yaml",
                            File.ReadAllText(Repository.At("examples/options.yaml")).Split("procedure:")[0] + lines
                        )
                    )
                ).Id
            );
        Run book = await BookAsync("procedure: {krr: {budget: 20000}}\nmeasures: [{var: 0.9}, {cvar: 0.9}]"),
            levels = await BookAsync("procedure: {multilevel: {budget: 1e6}}\nmeasures: [{exceedance: 5}]");
        Run study = await BookAsync(
            "audit: none\nstudy: {repetitions: 5, budgets: [1000, 8000, 64000], sweep: [{field: procedure, values: [standard, regression, {likelihood_ratio: {budget: 8000}}]}]}"
        );
        foreach (
            var (name, path) in new[]
            {
                ("new-book", "/runs/new?example=options-book"),
                ("book", $"/runs/{book.Id}"),
                ("levels", $"/runs/{levels.Id}"),
                ("convergence", $"/runs/{study.Id}"),
            }
        )
        {
            await LookAsync(name, path);
        }
    }

    [Fact]
    public async Task So_do_the_pages_for_retirement()
    {
        await StartAsync(width: 1024);
        Run plan = await Server.EndAsync(
            (
                await Server.SubmitAsync(
                    Sandbox.RetirementSpec(
                        "metamodel: {plans: 600, scenarios: 5000, hidden: [5], sweep: [1, 2, 5]}",
                        "search: {goal: earliest_retirement, probability: 0.85, scenarios: 5000}"
                    )
                )
            ).Id
        );
        foreach (
            var (name, path) in new[]
            {
                ("new-plan", "/runs/new?example=retirement-search"),
                ("plan", $"/runs/{plan.Id}"),
                ("plan-model", $"/models/{plan.Model}"),
                ("economy", $"/runs/{plan.Id}/economy"),
            }
        )
        {
            await LookAsync(name, path);
        }

        Assert.StartsWith(
            "scenario,year,cash_return",
            await Browser.DownloadAsync(Browser.Link("Download every series for the first 1,000"))
        );
        await LookAsync("planner", "/planner");
    }

    [Fact]
    public async Task So_do_the_pages_for_files()
    {
        await StartAsync(width: 1024);
        async Task UploadAsync(string name, string page, string file, string then)
        {
            await Browser.VisitAsync(page);
            await Page.Locator("input[type=file]").SetInputFilesAsync(Repository.At(file));
            await Browser.Panel(then).WaitForAsync();
            await LookAsync(name, Page.Url);
        }

        await UploadAsync("calibrate", "/calibrate", "examples/prices.csv", "Market");
        await Browser.Link("Back-test a contract on this history").ClickAsync();
        await Browser.Button("Start run").WaitForAsync();
        await LookAsync("new-backtest", Page.Url);
        await Browser.Button("Start run").ClickAsync();
        await Browser.Panel("Back-test").WaitForAsync();
        await LookAsync("backtest", Page.Url);
        await UploadAsync(
            "import",
            "/scenarios/import",
            "tests/Product.Tests/Cases/academy.txt",
            "How it was understood"
        );
        await Browser.Button("Keep as a set").ClickAsync();
        await Browser.Panel("Percentile fan").WaitForAsync();
        await LookAsync("named-set", Page.Url);
    }

    [Fact]
    public async Task A_book_is_uploaded_and_shows_its_make_up_and_who_drives_its_tail()
    {
        await StartAsync(width: 1024);
        await Browser.VisitAsync("/runs/new");
        await Browser.Button("Add book").ClickAsync();
        string rows = string.Concat(
            Enumerable
                .Range(1, 40)
                .Select(i => $"<b>{i},{(i % 3 == 0 ? "Old" : "New")},{50 + i},{500 + (20 * i)},1000,{(6 * i) - 1}\n")
        );
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(Sandbox.Write("book.csv", $"id,product,age,fund,guarantee,elapsed\n{rows}"));
        await Browser.Panel("Make-up by age").WaitForAsync();
        await FillAsync("scenarios.count", "500");
        await Browser.Button("Add procedure").ClickAsync();
        await Browser.Button("Remove procedure").WaitForAsync();
        await ChooseAsync("Kind", "Standard");
        await FillAsync("procedure.standard.inner", "4");
        await Expect(Browser.Panel("Products")).ToContainTextAsync("40,000");
        await Browser.Panel("Make-up by age").WaitForAsync();
        await LookAsync("new-policies", "/runs/new");

        await Browser.Button("Start run").ClickAsync();
        await Browser.Panel("Who drives the tail, by policy").WaitForAsync();
        Assert.Equal(
            41,
            (await Browser.DownloadAsync(Browser.Link("Download Largest policies as CSV"))).TrimEnd().Split('\n').Length
        );
        await LookAsync("policies", Page.Url);
    }

    [Fact]
    public async Task A_book_on_several_funds_shows_its_Greeks_and_replays_each_instrument()
    {
        await StartAsync(width: 1024);
        Child command = await Sandbox.SucceedAsync("run", Repository.At("examples/book-mixed.yaml"), "--json");
        string id = (string)command.Json["id"];

        await LookAsync("funds", $"/runs/{id}");
        await Expect(Browser.Panel("Greeks")).ToContainTextAsync("stocks");
        await LookAsync("funds-replay", $"/runs/{id}/scenario?id=1");
        await Expect(Browser.Panel("Holdings")).ToContainTextAsync("20y");
        await LookAsync("new-funds", "/runs/new?example=lifetime-withdrawal");
        await Browser.Button("Start run").ClickAsync();
        await Browser.Panel("Greeks").WaitForAsync();
        await LookAsync("lifetime", Page.Url);
    }

    [Fact]
    public async Task A_book_s_metamodel_shows_its_stages_its_audit_and_itself_against_brute_force()
    {
        await StartAsync(width: 1024);
        File.Copy(Repository.At("examples/policies-mixed.csv"), Sandbox.At("policies-mixed.csv"));
        string spec = File.ReadAllText(Repository.At("examples/book-metamodel.yaml"))
            .Replace("procedure: single_stage", "procedure: {single_stage: {pilot_states: 16000}}")
            .Replace("book:\n", "book:\n  valuation_paths: 1000\n")
            .Replace("count: 2000", "count: 500");
        Child command = await Sandbox.SucceedAsync("run", Sandbox.Write("book.yaml", spec), "--json");
        string id = (string)command.Json["id"];

        await LookAsync("surface", $"/runs/{id}");
        await Expect(Browser.Panel("Stages")).ToContainTextAsync("Pilot");
        await Expect(Page.Locator("body")).ToContainTextAsync("Error, by audit");
        await LookAsync("surface-replay", $"/runs/{id}/scenario?id=1");
        await Expect(Browser.Panel("Model against brute force: bonds")).ToContainTextAsync("inner simulation");
        await LookAsync("surface-model", $"/models/{command.Json["model"]}");
        await Browser.Link("Adapt this model").ClickAsync();
        await Expect(Field("procedure.single_stage.pilot_states")).ToBeVisibleAsync();
        await LookAsync("surface-adapt", Page.Url);
    }

    [Fact]
    public async Task A_quarter_end_shows_its_reserve_flows_and_shocks_and_Compare_explains_the_next_as_a_waterfall()
    {
        await StartAsync(width: 1024);
        async Task<string> ExampleAsync(string name, string policies)
        {
            File.Copy(Repository.At($"examples/{policies}"), Sandbox.At(policies));
            string spec = File.ReadAllText(Repository.At($"examples/{name}"))
                .Replace("procedure: single_stage", "procedure: {standard: {inner: 4, sampling: antithetic}}")
                .Replace("book:\n", "book:\n  valuation_paths: 1000\n")
                .Replace("count: 1000", "count: 100");
            return (string)(await Sandbox.SucceedAsync("run", Sandbox.Write(name, spec), "--json")).Json["id"];
        }

        string first = await ExampleAsync("quarter-end.yaml", "policies-mixed.csv");
        string next = await ExampleAsync("quarter-end-next.yaml", "policies-mixed-next.csv");

        await LookAsync("quarter", $"/runs/{first}");
        await Expect(Browser.Panel("Stochastic reserve")).ToContainTextAsync("leaves out the standard projection");
        await Expect(Browser.Panel("Grid of shocks")).ToContainTextAsync("rate +100 bp");
        await Expect(Browser.Panel("Cash flows by product")).ToContainTextAsync("maturity");
        await Expect(Browser.Panel("Hedge effectiveness")).ToContainTextAsync("times the liability's change");
        await LookAsync("quarter-form", $"/runs/new?from={first}");
        await Browser.VisitAsync($"/compare?runs={first},{next}");
        await Page.GetByRole(AriaRole.Button, new() { Name = "Explain the liability" }).ClickAsync();
        await Expect(Browser.Panel("Why the liability moved")).ToContainTextAsync("time passing");
        await LookAsync("quarter-compare", Page.Url);
        await Browser.Link("Open this explanation").ClickAsync();
        await Expect(Page.Locator("body")).ToContainTextAsync("Change in the liability");
        await LookAsync("explanation", Page.Url);
    }

    private async Task LookAsync(string name, string path)
    {
        await Browser.VisitAsync(path);
        await new Looks(Browser).AtPageAsync(name);
        if (await Browser.Link("Report").CountAsync() > 0)
        {
            await LookAtReportAsync(name);
        }
    }

    /// <summary>As printed on A4, which it leaves as a PDF too.</summary>
    private async Task LookAtReportAsync(string name)
    {
        string html = await Browser.DownloadAsync(Browser.Link("Report"));
        IPage report = await Page.Context.Browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 680, Height = 960 },
            }
        );
        await report.SetContentAsync(html);
        await report.EmulateMediaAsync(new() { Media = Media.Print });

        await Expect(report.Locator("script, link, a, button, input, [src]:not([src^='data:']), td b"))
            .ToHaveCountAsync(0);
        await Expect(report.Locator("h1.part"))
            .ToContainTextAsync([
                "Result",
                "Warnings",
                "Method",
                "Sources of error",
                "Assumptions",
                "Running it again",
            ]);
        Assert.Equal(await Page.Locator(".chart").CountAsync() > 0, await report.Locator("img").CountAsync() > 0);
        Assert.True(await report.EvaluateAsync<bool>("[...document.images].every(image => image.naturalWidth > 0)"));
        Assert.InRange(await report.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 680);
        if (Looks.KeepsPictures)
        {
            await report.PdfAsync(
                new() { Path = Repository.At($"artifacts/screenshots/{name}-report.pdf"), Format = "A4" }
            );
        }

        await report.CloseAsync();
    }
}
