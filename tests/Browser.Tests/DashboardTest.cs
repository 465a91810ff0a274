[assembly: AssemblyFixture(typeof(SharedServer))]
[assembly: AssemblyFixture(typeof(Chromium))]

namespace Nestor.Browser.Tests;

/// <summary>
/// Ends by checking that the browser's console has no error, and that nothing came from another site.
/// </summary>
public abstract class DashboardTest(SharedServer shared, Chromium chromium) : IAsyncDisposable
{
    protected static readonly string[] Small =
    [
        "annuity: {rider: gmwb, period: month, term: 60, premium: 1000, gross_fee: 0.002, net_fee: 0.001, withdrawal_rate: 0.016, ratchet: true}",
        "scenarios: {count: 2000}",
    ];

    private Server ownServer;

    protected Sandbox Sandbox { get; } = new();

    protected Server Server { get; private set; }

    protected Harness.Browser Browser { get; set; }

    protected IPage Page => Browser.Page;

    public async ValueTask DisposeAsync()
    {
        string[] problems =
        [
            .. Browser?.Problems ?? [],
            .. Server?.Process.Error.Split('\n').Where(line => line.Contains("\"LogLevel\":\"Error\"")) ?? [],
        ];
        await (Browser?.DisposeAsync() ?? default);
        ownServer?.Dispose();
        Sandbox.Dispose();
        GC.SuppressFinalize(this);
        Assert.True(problems.Length == 0, string.Join('\n', problems));
    }

    /// <summary>Opens the shared server, whose store has other tests' runs and models too.</summary>
    protected Task StartAsync(int width = 1280) => UseAsync(shared.Server, width);

    /// <summary>Opens a new server, with an empty store and the sandbox's environment.</summary>
    protected async Task StartOwnAsync(int width = 1280)
    {
        ownServer = await Server.UpAsync(Sandbox);
        await UseAsync(ownServer, width);
    }

    protected Task<Harness.Browser> OpenAsync(string url, int width = 1280) =>
        Harness.Browser.OpenAsync(chromium, url, width);

    protected async Task<Run> RunAsync(params string[] lines)
    {
        string[] keys = [.. lines.Select(line => line.Split(':')[0])];
        return await Server.EndAsync(
            (
                await Server.SubmitAsync(
                    Sandbox.Spec([.. Small.Where(line => !keys.Contains(line.Split(':')[0])), .. lines])
                )
            ).Id
        );
    }

    protected ILocator Field(string path) => Page.Locator($"input[data-path='{path}']");

    protected async Task FillAsync(string path, string text)
    {
        await Field(path).FillAsync(text);
        await Field(path).PressAsync("Tab");
    }

    protected async Task ChooseAsync(string label, string option)
    {
        await Page.GetByRole(AriaRole.Combobox, new() { Name = label, Exact = true }).First.ClickAsync();
        await Page.GetByRole(AriaRole.Option, new() { Name = option, Exact = true }).ClickAsync();
    }

    protected async Task<string> YamlAsync()
    {
        await Page.Locator(".yaml .view-line").First.WaitForAsync();
        return await Page.EvaluateAsync<string>("monaco.editor.getModels()[0].getValue()");
    }

    /// <summary>As pasting over all of it would.</summary>
    protected Task SetYamlAsync(string text) =>
        Page.EvaluateAsync("text => monaco.editor.getModels()[0].setValue(text)", text);

    protected async Task UntilYamlAsync(Func<string, bool> holds)
    {
        long deadline = Environment.TickCount64 + 60_000;
        while (await YamlAsync() is var yaml && !holds(yaml))
        {
            Assert.True(Environment.TickCount64 < deadline, $"The YAML stayed as:\n{yaml}");
            await Task.Delay(50);
        }
    }

    private async Task UseAsync(Server server, int width)
    {
        Server = server;
        Sandbox.Server = server;
        Browser = await OpenAsync(server.Url, width);
    }
}
