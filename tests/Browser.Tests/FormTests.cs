using System.Text.RegularExpressions;

namespace Nestor.Browser.Tests;

public class FormTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    private ILocator Status => Browser.Panel("Before you start");

    private ILocator FileInput => Page.Locator("input[type=file]");

    [Fact]
    public async Task The_editor_keeps_typing_and_comments_marks_a_fault_and_completes_from_the_schema()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new");
        await Expect(Page.Locator(".yaml .line-numbers").First).ToHaveTextAsync("1");

        // The edit and the typing cross on their way.
        await Field("annuity.term").FillAsync("36");
        await Page.Locator(".yaml .view-lines").ClickAsync();
        await Page.Keyboard.PressAsync("Control+End");
        await Page.Keyboard.TypeAsync("devi");
        await UntilYamlAsync(yaml => yaml.StartsWith('#') && yaml.Contains("term: 36") && yaml.EndsWith("\ndevi"));
        await Expect(Page.Locator(".suggest-widget")).ToContainTextAsync("device");
        await Page.Keyboard.PressAsync("Enter");
        await Page.Keyboard.TypeAsync("abacus");

        await Expect(Status).ToContainTextAsync(new Regex(@"Line \d+: Device: must be auto"));
        await Expect(Page.Locator(".yaml .squiggly-error")).ToHaveCountAsync(1);
        await Expect(Field("annuity.term")).ToHaveValueAsync("36");
    }

    [Fact]
    public async Task A_fault_is_never_hidden_and_the_click_that_ends_its_mending_starts_the_run()
    {
        await StartAsync();
        Run run = await RunAsync("measures: [{cvar: 0.9}]");
        await Browser.VisitAsync($"/runs/new?from={run.Id}");

        await ChooseAsync("Ratchet dates", "anniversaries");
        await ChooseAsync("Ratchet", "false");
        await Expect(Browser.Button("Start run")).ToBeDisabledAsync();
        await Control("annuity.ratchet_dates").GetByLabel("Clear").ClickAsync();
        await Expect(Browser.Button("Start run")).ToBeEnabledAsync();

        await FillAsync("measures[0].cvar", "7");
        await Expect(Control("measures[0].cvar")).ToContainTextAsync("Must be");
        await Field("measures[0].cvar").FillAsync("0.8");
        await Browser.Button("Start run").DblClickAsync(new() { Force = true });
        await Expect(Page.GetByRole(AriaRole.Group, new() { Name = "Answer" })).ToContainTextAsync("80% CVaR");
    }

    [Fact]
    public async Task Another_file_is_not_read_by_the_last_one_s_settings_and_nothing_starts_while_it_is_on_its_way()
    {
        await StartAsync();
        Run run = await RunAsync(
            "annuity: {rider: gmmb, period: month, term: 2, premium: 1000, gross_fee: 0, net_fee: 0}"
        );
        await Browser.VisitAsync($"/runs/new?from={run.Id}");
        await ChooseAsync("Source", "File");
        await FileInput.SetInputFilesAsync(Sandbox.Write("simple.csv", "0.01,-0.02\n0.03,0.01\n"));
        await Expect(Status).ToContainTextAsync("simple.csv");
        await ChooseAsync("Kind", "return");
        await Expect(Status).ToContainTextAsync("simple returns");

        await HoldUploadsAsync();
        await FileInput.SetInputFilesAsync(
            Sandbox.Write("logs.csv", "scenario,period,log_return\n1,1,0.1\n1,2,-0.3\n2,1,0\n2,2,0.1\n")
        );
        await Expect(Status).ToContainTextAsync("A file is being uploaded");
        await Browser.Button("Start run").ClickAsync(new() { Force = true });
        await Page.EvaluateAsync("release()");

        await Expect(Status).ToContainTextAsync(new Regex("logs.csv.*log returns"));
        await Expect(Status).ToContainTextAsync("have been cleared: Scenarios › Kind");
        await Browser.Button("Use them again").ClickAsync();
        await Expect(Status).ToContainTextAsync(new Regex("logs.csv.*simple returns"));
    }

    [Fact]
    public async Task A_new_mortality_file_replaces_the_listed_rates_of_both_sexes_and_their_birthday()
    {
        await StartAsync();
        const string Listed = "{rates: {first_age: 60, ultimate: [0.5, 0.5]}, nearest_birthday: true}";
        Run run = await RunAsync(
            $"annuity: {{rider: gmdb, period: month, term: 6, premium: 1000, gross_fee: 0, net_fee: 0, age: 60, sex: male, mortality: {{table: {Listed}, male: {Listed}, female: {Listed}}}}}"
        );
        await Browser.VisitAsync($"/runs/new?from={run.Id}");
        await Page.Locator("[data-block='annuity.mortality.table']").GetByRole(AriaRole.Combobox).First.ClickAsync();
        await Page.GetByRole(AriaRole.Option, new() { Name = "File", Exact = true }).ClickAsync();
        await FileInput.SetInputFilesAsync(Sandbox.Write("new.csv", "age,qx\n60,0.01\n61,0.02\n"));
        await Expect(Status).ToContainTextAsync("new.csv");
        await Browser.Button("Start run").ClickAsync();
        await Browser.Link("Report").WaitForAsync();

        MortalitySpec used = (await Server.GetAsync(Page.Url.Split('/')[^1])).Spec.Annuity.Mortality;
        Assert.Equal((null, false, 0.01), (used.Male, used.Table.NearestBirthday, used.Table.Rates.Ultimate[0]));
    }

    [Fact]
    public async Task A_clone_whose_set_was_replaced_is_mended_in_the_form()
    {
        await StartAsync();
        async Task ImportAsync(string rows) =>
            await Sandbox.SucceedAsync(
                "scenarios",
                "import",
                Sandbox.Write("set.csv", $"scenario,month,growth\n{rows}"),
                "--name",
                "replaced",
                "--replace"
            );
        await ImportAsync("1,1,1.01\n1,2,0.9\n");
        Run run = await RunAsync(
            "annuity: {rider: gmmb, period: month, term: 2, premium: 1000, gross_fee: 0, net_fee: 0}",
            "scenarios: {set: replaced}"
        );
        await ImportAsync("1,1,1.01\n1,2,0.9\n2,1,1\n2,2,0.7\n");

        await Browser.VisitAsync($"/runs/new?from={run.Id}");
        await Expect(Page.GetByLabel("Imported set", new() { Exact = true })).ToHaveValueAsync("replaced");
        await Browser.Button("Use the set as it is now").ClickAsync();
        await Expect(Status).ToContainTextAsync("2 scenarios");
    }

    [Fact]
    public async Task A_book_takes_any_heading_drops_the_contract_s_procedure_and_says_what_a_product_inherits()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new");
        await Browser.Button("Add book").ClickAsync();
        await UntilYamlAsync(yaml => !yaml.Contains("procedure"));
        await FileInput.SetInputFilesAsync(
            Sandbox.Write("odd.csv", "id,Acct Val [USD],Pot #1,\"Acct Val, USD\",guarantee\nA,100,20,3,150\n")
        );
        await Browser.Button("Add columns").ClickAsync();
        await Page.Locator("textarea[data-path='book.columns.fund']")
            .FillAsync("Acct Val [USD]\nPot #1\nAcct Val, USD");
        await Browser.Button("Add products").ClickAsync();

        await Expect(Page.Locator("[data-block='book.products[0].lapse']"))
            .ToContainTextAsync("Default: what the products share");
        await Browser.Button("Remove item 1 of products").ClickAsync();
        await UntilYamlAsync(yaml => !yaml.Contains("products"));
        await SetYamlAsync((await YamlAsync()).Replace("premium: 1000", ""));
        await Expect(Browser.Panel("Products")).ToContainTextAsync("123");
    }

    [Fact]
    public async Task An_upload_ends_with_the_page_that_began_it()
    {
        await StartAsync();
        await Browser.VisitAsync("/scenarios/import");
        await HoldUploadsAsync();
        await FileInput.SetInputFilesAsync(Sandbox.Write("left.csv", "1.01,0.9\n"));
        await Page.GetByText("Uploading").WaitForAsync();
        await Browser.Link("Calibrate").ClickAsync();
        await Page.GetByText("Upload a price history").WaitForAsync();
        await Page.EvaluateAsync("release()");

        // By the end of this later upload, the first would have led back to its page.
        await FileInput.SetInputFilesAsync(Repository.At("examples/prices.csv"));
        await Expect(Browser.Panel("Market")).ToContainTextAsync("regime_switching");
    }

    [Fact]
    public async Task A_model_is_adapted_in_the_units_that_its_market_was_written_in()
    {
        await StartAsync();
        Run run = await RunAsync(
            "market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.16}}",
            "procedure: single_stage"
        );

        await Browser.VisitAsync($"/runs/new?adapt={run.Model}");

        await Expect(Field("market.gbm.volatility")).ToHaveValueAsync("0.16");
    }

    [Fact]
    public async Task A_mortality_file_that_no_life_takes_is_warned_of()
    {
        await StartAsync();
        Run run = await RunAsync(
            "annuity: {rider: gmdb, period: month, term: 6, premium: 1000, gross_fee: 0, net_fee: 0, age: 60, sex: male, mortality: {table: gompertz_makeham, male: gompertz_makeham}}"
        );
        await Browser.VisitAsync($"/runs/new?from={run.Id}");
        await Page.Locator("[data-block='annuity.mortality.table']").GetByRole(AriaRole.Combobox).First.ClickAsync();
        await Page.GetByRole(AriaRole.Option, new() { Name = "File", Exact = true }).ClickAsync();
        await FileInput.SetInputFilesAsync(Sandbox.Write("idle.csv", "age,qx\n60,0.01\n61,0.02\n"));

        await Expect(Status).ToContainTextAsync("idle.csv is not used");
    }

    [Fact]
    public async Task The_guided_steps_hand_their_draft_to_the_full_form_with_any_refused_entry()
    {
        await StartAsync();
        await Browser.VisitAsync("/books?step=products");
        await FillAsync("annuity.gross_fee", "0,002");

        await Browser.Button("Open in the full form").ClickAsync();

        await UntilYamlAsync(yaml => yaml.Contains("0,002") && yaml.Contains("book:"));
    }

    /// <summary>The browser holds back every file's bytes until the page's <c>release()</c>.</summary>
    private async Task HoldUploadsAsync() =>
        await Page.EvaluateAsync(
            """
            () => {
              const read = Blob.prototype.arrayBuffer, held = new Promise(go => window.release = go);
              Blob.prototype.arrayBuffer = function () { return held.then(() => read.call(this)); };
            }
            """
        );

    private ILocator Control(string path) => Page.Locator(".mud-input-control", new() { Has = Field(path) }).First;
}
