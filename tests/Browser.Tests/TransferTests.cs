namespace Nestor.Browser.Tests;

public class TransferTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    [Fact]
    public async Task A_model_is_adapted_from_its_page_and_set_beside_one_from_scratch()
    {
        await StartAsync();
        Run source = await RunAsync(
            "name: <b>source</b>",
            "procedure: {single_stage: {pilot_scenarios: 500, metamodel: {kind: lstm, recurrent: [4], epochs: 3}}}"
        );
        await Browser.VisitAsync($"/models/{source.Model}");
        await Browser.Link("Adapt this model").ClickAsync();
        await Expect(Field("procedure.single_stage.metamodel.transfer.from")).ToHaveValueAsync(source.Model);
        await Expect(Page.GetByText("The model trained for up to 3 epochs")).ToBeVisibleAsync();
        await FillAsync("annuity.withdrawal_rate", "0.012");
        await FillAsync("procedure.single_stage.metamodel.epochs", "6");
        await ChooseAsync("Method", "freeze");
        await Browser.Button("Start run").ClickAsync();
        await Expect(Browser.Panel("How far it can be trusted"))
            .ToContainTextAsync($"adapted from model {source.Model}, with its recurrent layers frozen");

        await Browser.Link("Train one").ClickAsync();
        await UntilYamlAsync(yaml => !yaml.Contains("transfer") && yaml.Contains("withdrawal_rate: 0.012"));
        await Browser.Button("Start run").ClickAsync();
        await Browser.Link("Open the model").WaitForAsync();

        await Browser.VisitAsync($"/models/{source.Model}");
        await Browser.Panel("Lineage").GetByRole(AriaRole.Link, new() { Name = "<b>source</b>, adapted" }).ClickAsync();
        await Expect(Browser.Panel("Lineage").Locator("tbody td:first-child"))
            .ToHaveTextAsync(["source", "this model"]);
        await Expect(Browser.Panel("With and without transfer")).ToContainTextAsync("on the same pilot");
        string[] curves = (await Browser.DownloadAsync(Browser.Button("Download With and without transfer as CSV")))
            .TrimEnd()
            .Split('\n');
        Assert.Equal(
            [.. Enumerable.Repeat("scratch", 6), .. Enumerable.Repeat("freeze recurrent", 6)],
            curves.Skip(1).Select(row => row.Split(',')[0])
        );
    }
}
