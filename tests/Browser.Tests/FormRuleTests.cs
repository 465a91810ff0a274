using Nestor.Api.Text;

namespace Nestor.Browser.Tests;

/// <summary>What Start runs is what the screen shows, after any sequence of edits, uploads, clones and reloads.</summary>
public class FormRuleTests(SharedServer shared, Chromium chromium) : DashboardTest(shared, chromium)
{
    private const int Steps = 24;

    private static readonly (string Path, string[] Sound, string[] Refused)[] Entries =
    [
        ("hedge.cost", ["0.01", "0.2%", "0"], ["0,01", "-1"]),
        ("market.gbm.volatility", ["0.16", "18%"], ["high", "[0.2"]),
        ("annuity.term", ["6", "12"], ["6.5", "term: 3"]),
        ("scenarios.count", ["50", "1,000"], ["many"]),
    ];

    /// <summary>What the user last gave each field.</summary>
    private readonly Dictionary<string, string> entered = [];
    private string table;
    private int uploads;

    private bool IsSound => Entries.All(entry => entry.Sound.Contains(entered[entry.Path]));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Start_runs_what_the_screen_shows_or_nothing(int seed)
    {
        await StartAsync();
        var random = new Random(seed);
        Run first = await RunAsync(
            "market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.16}}",
            "annuity: {rider: gmdb, period: month, term: 6, premium: 1000, gross_fee: 0.002, net_fee: 0.001, age: 60, sex: male, mortality: {table: gompertz_makeham}}",
            "hedge: {strategy: delta, cost: 0.01}",
            "scenarios: {count: 50}",
            "procedure: exact"
        );
        Array.ForEach(Entries, entry => entered[entry.Path] = entry.Sound[0]);
        await Browser.VisitAsync($"/runs/new?from={first.Id}");
        Func<Task>[] actions =
        [
            () => EnterAsync(random, isSound: true),
            () => EnterAsync(random, isSound: true),
            () => EnterAsync(random, isSound: false),
            TypeInYamlAsync,
            AddAndRemoveRowAsync,
            UploadAsync,
            ReloadAsync,
            StartAndCloneAsync,
        ];
        foreach (
            Func<Task> action in Enumerable
                .Range(0, Steps)
                .Select(i => actions[i % actions.Length])
                .OrderBy(_ => random.Next())
        )
        {
            await action();
            await ExpectEntriesAsync();
        }

        foreach (var (path, sound, _) in Entries.Where(entry => !entry.Sound.Contains(entered[entry.Path])))
        {
            await FillAsync(path, entered[path] = sound[0]);
        }

        await StartAndCloneAsync();
    }

    private static double Number(string text) =>
        text.EndsWith('%') ? double.Parse(text[..^1]) / 100 : double.Parse(text.Replace(",", ""));

    private async Task ExpectEntriesAsync()
    {
        foreach (var (path, text) in entered)
        {
            await Expect(Field(path)).ToHaveValueAsync(text);
        }

        await Expect(Browser.Button("Start run")).ToBeEnabledAsync(new() { Enabled = IsSound });
    }

    private async Task EnterAsync(Random random, bool isSound)
    {
        var (path, sound, refused) = Entries[random.Next(Entries.Length)];
        entered[path] = random.GetItems(isSound ? sound : refused, 1)[0];
        await FillAsync(path, entered[path]);
    }

    private async Task TypeInYamlAsync()
    {
        await Page.Locator(".yaml .view-lines").ClickAsync();
        await Page.Keyboard.PressAsync("Control+End");
        await Page.Keyboard.TypeAsync("#1\n");
        await Page.Keyboard.PressAsync("Tab");
    }

    private async Task AddAndRemoveRowAsync()
    {
        int rows = await Page.Locator("[data-block=measures] .item").CountAsync();
        await Browser.Button("Add measures").ClickAsync();
        await Browser.Button($"Remove item {rows + 1} of measures").ClickAsync();
        await Expect(Page.Locator("[data-block=measures] .item")).ToHaveCountAsync(rows);
    }

    private async Task UploadAsync()
    {
        if (table is null)
        {
            await Page.Locator("[data-block='annuity.mortality.table']")
                .GetByRole(AriaRole.Combobox)
                .First.ClickAsync();
            await Page.GetByRole(AriaRole.Option, new() { Name = "File", Exact = true }).ClickAsync();
        }

        table = $"table{++uploads}.csv";
        IEnumerable<string> rows = Enumerable.Range(0, 120).Select(age => $"{age},{MaleRate()},0.001");
        string file = Sandbox.Write(table, string.Join('\n', ["age,male,female", .. rows]));
        await Page.Locator("input[type=file]").SetInputFilesAsync(file);
        await Expect(Page.Locator("[data-block='annuity.mortality.table.file']")).ToContainTextAsync(table);
    }

    private double MaleRate() => uploads / 100.0;

    /// <summary>The tab has the draft once the server has answered the last edit.</summary>
    private async Task ReloadAsync()
    {
        foreach (var (path, text) in entered)
        {
            await UntilYamlAsync(yaml => new SpecYaml(yaml).TextAt(path) == text);
        }

        await Page.ReloadAsync();
        await Browser.SettleAsync();
    }

    private async Task StartAndCloneAsync()
    {
        string form = Page.Url;
        await Browser.Button("Start run").ClickAsync(new() { Force = true });
        if (!IsSound)
        {
            await AddAndRemoveRowAsync();
            Assert.Equal(form, Page.Url);
            return;
        }

        await Browser.Link("Report").WaitForAsync();
        Run run = await Server.GetAsync(Page.Url.Split('/')[^1]);
        Assert.Equal(Number(entered["hedge.cost"]), run.Spec.Hedge.Cost, 1e-12);
        Assert.Equal(Number(entered["market.gbm.volatility"]) / Math.Sqrt(12), run.Spec.Market.Gbm.Volatility, 1e-12);
        Assert.Equal(Number(entered["annuity.term"]), run.Spec.Annuity.Term);
        Assert.Equal(Number(entered["scenarios.count"]), run.Spec.Scenarios.Count);
        Assert.Equal(table, run.Inputs.SingleOrDefault()?.Name);
        Assert.Equal(table is null ? null : MaleRate(), run.Spec.Annuity.Mortality.Male?.Rates.Ultimate[60]);

        // A clone has the numbers that were written, though not their spelling.
        await Browser.Link("Clone and edit").ClickAsync();
        foreach (var (path, _, _) in Entries)
        {
            entered[path] = await Field(path).InputValueAsync();
        }

        Assert.Equal(run.Spec.Market.Gbm.Volatility * Math.Sqrt(12), Number(entered["market.gbm.volatility"]), 1e-12);
        foreach (var (path, sound, _) in Entries)
        {
            await FillAsync(
                path,
                entered[path] = sound.First(text => Math.Abs(Number(text) - Number(entered[path])) < 1e-12)
            );
        }
    }
}
