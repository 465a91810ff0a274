using Microsoft.Playwright;

namespace Nestor.Harness;

/// <summary>
/// One page in the system's Chromium, with every error and every request to another site that it has seen.
/// </summary>
public sealed class Browser(IPage page) : IAsyncDisposable
{
    public IPage Page => page;

    public List<string> Problems { get; } = [];

    public static async Task<Browser> OpenAsync(Chromium chromium, string url, int width = 1280, bool dark = false)
    {
        IPage page = await chromium.NewPageAsync(
            new()
            {
                BaseURL = url,
                ViewportSize = new() { Width = width, Height = 860 },
                ColorScheme = dark ? ColorScheme.Dark : ColorScheme.Light,
                IgnoreHTTPSErrors = true,
            }
        );
        var browser = new Browser(page);
        page.SetDefaultTimeout(60_000);
        Assertions.SetDefaultExpectTimeout(60_000);
        page.Console += (_, message) =>
            browser.Problems.AddRange(message.Type == "error" ? [$"{message.Text} at {message.Location}"] : []);
        page.PageError += (_, error) => browser.Problems.Add(error);
        page.Dialog += (_, dialog) => browser.Problems.Add($"A script opened a dialog: {dialog.Message}");
        page.Request += (_, request) =>
            browser.Problems.AddRange(
                new Uri(request.Url) is { Scheme: "http" or "https", IsLoopback: false }
                    ? [$"A request for {request.Url}"]
                    : []
            );
        return browser;
    }

    public ILocator Panel(string title) => page.GetByRole(AriaRole.Region, new() { Name = title, Exact = true });

    public ILocator Button(string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    /// <summary>Goes to a page, and waits until its parts are loaded and its charts drawn.</summary>
    public async Task VisitAsync(string path)
    {
        await page.GotoAsync(path);
        await SettleAsync();
    }

    public async Task SettleAsync() =>
        await page.Locator("main:has(h1, .mud-alert):not(:has(.loading, .chart:not(:has(.main-svg))))").WaitForAsync();

    /// <summary>Clicks, and returns the text of the file that comes.</summary>
    public async Task<string> DownloadAsync(ILocator trigger) =>
        await File.ReadAllTextAsync(
            await (await page.RunAndWaitForDownloadAsync(() => trigger.ClickAsync())).PathAsync()
        );

    public async ValueTask DisposeAsync() => await page.CloseAsync();
}
