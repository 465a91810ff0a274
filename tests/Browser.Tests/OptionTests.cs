namespace Nestor.Browser.Tests;

public class OptionTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task A_book_is_entered_in_the_form_or_uploaded_and_its_study_is_plotted_against_theory()
    {
        await StartAsync();
        await Browser.VisitAsync("/runs/new");
        await Browser.Link("Options instead").ClickAsync();
        await FillAsync("options.positions[0].maturity", "0.01");
        await Expect(Page.GetByText("before the horizon").First).ToBeVisibleAsync();
        await Expect(Browser.Button("Add hedge")).ToHaveCountAsync(0);
        await FillAsync("options.positions[0].maturity", "0.5");
        await Expect(Field("options.positions[0].rebate")).ToHaveCountAsync(0);
        await ChooseAsync("Type", "barrier");
        await ChooseAsync("Barrier", "Up and out");
        await FillAsync("options.positions[0].up_and_out", "130");
        await FillAsync("procedure.regression.budget", "20000");
        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("How far it can be trusted"))
            .ToContainTextAsync("20,000 scenarios with 1 inner path each", new() { Timeout = 60_000 });

        await Browser.Link("Clone and edit").ClickAsync();
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(
                Sandbox.Write("book.csv", "type,right,strike,maturity,asset\neuropean,put,100,1,<b>x</b>\n")
            );
        await Expect(Page.GetByText("book.csv:2: asset: there is no asset '<b>x</b>'").First).ToBeVisibleAsync();
        await Page.Locator("input[type=file]")
            .SetInputFilesAsync(Sandbox.Write("good.csv", "type,right,strike,maturity\neuropean,put,100,1\n"));
        await Expect(Page.GetByText("good.csv: 1 position")).ToBeVisibleAsync();
        await Browser.Button("Add study").ClickAsync();
        await FillAsync("study.repetitions", "5");
        await FillAsync("study.budgets", "1000, 10000");
        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("Slopes").Locator("tbody td:last-child"))
            .ToHaveTextAsync(["-1.00", "-1.00"], new() { Timeout = 90_000 });
        await Expect(Browser.Panel("Error against budget").Locator(".scatterlayer .trace")).ToHaveCountAsync(2);
        Assert.Equal(
            3,
            (await Browser.DownloadAsync(Browser.Button("Download Error against time as CSV")))
                .TrimEnd()
                .Split('\n')
                .Length
        );
    }
}
