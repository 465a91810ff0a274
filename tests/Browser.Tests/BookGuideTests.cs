using System.Text.RegularExpressions;

namespace Nestor.Browser.Tests;

public class BookGuideTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    private const string Header = "Contract Ref,Plan,\"Acct Val, Equity\",Pot #2,Floor [USD],Time Left";

    private ILocator Next => Browser.Button("Next");

    [Fact]
    public async Task An_extract_goes_to_a_reserve_with_no_yaml_and_the_next_one_needs_only_an_upload()
    {
        await StartAsync();
        await Browser.VisitAsync("/");
        await Browser.Link("From an extract").ClickAsync();
        await UploadAsync("q1.csv", equity: 700);
        await Expect(Browser.Panel("The top of the extract")).ToContainTextAsync("Acct Val, Equity");
        await LookAsync("guide-extract");

        await Next.ClickAsync();
        await PickAsync("book.columns.id", "Contract Ref");
        await PickAsync("book.columns.guarantee", "Floor [USD]");
        await PickAsync("book.columns.remaining", "Time Left");
        await Page.Locator("[data-block='book.columns.fund']").GetByLabel("Acct Val, Equity").CheckAsync();
        await Page.Locator("[data-block='book.columns.fund']").GetByLabel("Pot #2").CheckAsync();
        await Expect(Browser.Panel("How it is read"))
            .ToContainTextAsync("does not say its unit; set Book › Units › Term");
        await LookAsync("guide-columns");
        await Browser
            .Panel("Units")
            .GetByRole(AriaRole.Combobox, new() { Name = "Term", Exact = true })
            .First.ClickAsync();
        await Page.GetByRole(AriaRole.Option, new() { Name = "year", Exact = true }).ClickAsync();
        await Expect(Browser.Panel("How it is read")).ToContainTextAsync("30 policies");

        await Next.ClickAsync();
        await FillAsync("annuity.gross_fee", "0.002");
        await FillAsync("annuity.net_fee", "0.001");
        await PickAsync("rider of MB", "gmmb");
        await PickAsync("rider of WB", "gmwb");
        await Expect(Browser.Panel("Product WB")).ToContainTextAsync("10 of the extract's rows");
        await FillAsync("book.products[1].withdrawal_rate", "0.02");
        await LookAsync("guide-products");

        await Next.ClickAsync();
        await Page.GetByLabel("Add a fund from a column").SelectOptionAsync("Acct Val, Equity");
        await FillAsync("funds[0].mix.stocks", "1");
        await Page.GetByLabel("Add a fund from a column").SelectOptionAsync("Pot #2");
        await FillAsync("funds[1].mix.stocks", "1");
        await FillAsync("scenarios.count", "200");
        await LookAsync("guide-market");

        await Next.ClickAsync();
        foreach (string question in new[] { "Greeks", "Shocks", "Reserve", "Cash flows" })
        {
            await Page.GetByRole(AriaRole.Checkbox, new() { Name = question, Exact = true }).CheckAsync();
        }

        ILocator tail = Page.GetByRole(AriaRole.Checkbox, new() { Name = "Tail", Exact = true });
        await Browser.Button("Remove cash flows").WaitForAsync();
        await tail.UncheckAsync();
        await Expect(Browser.Button("Remove reserve")).ToBeHiddenAsync();
        await tail.CheckAsync();
        await Browser.Button("Remove reserve").WaitForAsync();
        await LookAsync("guide-questions");
        await Next.ClickAsync();
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("About ");
        await FillAsync("mapping", "Life <b>book & co");
        await Browser.Button("Save").ClickAsync();
        await Expect(Browser.Panel("Save the mapping")).ToContainTextAsync("Saved as");
        await LookAsync("guide-start");
        Run first = await RunFromPageAsync();
        await Expect(Page.Locator("h2.section"))
            .ToHaveTextAsync(["Greeks and shocks", "Cash flows", "The tail", "The book", "Trust"]);
        await Browser.VisitAsync($"/runs/{first.Id}#trust");
        await Expect(Browser.Panel("How far it can be trusted")).ToBeInViewportAsync();

        await Browser.Link("Run a book").ClickAsync();
        await Browser.Link("Life <b>book & co").ClickAsync();
        await Page.GetByText("It starts from the mapping").WaitForAsync();
        await UploadAsync("wrong.csv", equity: 1);
        await Page.GetByText("wrong.csv", new() { Exact = true }).WaitForAsync();
        await UploadAsync("q2.csv", equity: 500);
        await Page.GetByText("q2.csv", new() { Exact = true }).WaitForAsync();
        await Expect(Page.GetByText("has the columns that the mapping was made for")).ToBeVisibleAsync();
        await Page.GetByRole(AriaRole.Link, new() { Name = "Cost and start" }).ClickAsync();
        Run second = await RunFromPageAsync();

        Assert.Equal((30 * 900, 30 * 700), (first.Book.Total.Fund, second.Book.Total.Fund));
        Assert.Equal(200, second.Spec.Scenarios.Count);
        Assert.Equal("q2.csv", second.Inputs.Single().Name);
        Assert.True(second.Valuation.Value > first.Valuation.Value);
        Assert.InRange(second.Reserve.Figures[0].Value, 30 * 700, 30 * 1000 * 1.5);
    }

    private async Task UploadAsync(string name, int equity)
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 30)
            .Select(i => $"C{i},{(i % 3 == 2 ? "WB" : "MB")},{equity},200,1000,{2 + (i % 3)}");
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(Sandbox.Write(name, string.Join('\n', [Header, .. rows])));
    }

    private async Task PickAsync(string path, string option)
    {
        ILocator picker = Page.Locator($"select[data-path='{path}']");
        await picker.SelectOptionAsync(option);
        await Expect(picker.Locator("option[selected]")).ToHaveTextAsync(option);
    }

    private async Task<Run> RunFromPageAsync()
    {
        await Expect(Browser.Panel("Before you start")).ToContainTextAsync("About ");
        await Browser.Button("Start run").ClickAsync();
        await Expect(Page.GetByRole(AriaRole.Group, new() { Name = "Answer" }))
            .ToContainTextAsync(new Regex("tochastic reserve"));
        return await Server.GetAsync(Page.Url.Split('/')[^1]);
    }

    private Task LookAsync(string name) => new Looks(Browser).AtPageAsync(name);
}
