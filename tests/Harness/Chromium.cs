using Microsoft.Playwright;

namespace Nestor.Harness;

/// <summary>The system's Chromium, started at its first use. CHROMIUM names another than Debian's.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> launched = new(LaunchAsync);

    /// <summary>A page with cookies and storage of its own.</summary>
    public async Task<IPage> NewPageAsync(BrowserNewPageOptions options) =>
        await (await launched.Value).Browser.NewPageAsync(options);

    public async ValueTask DisposeAsync()
    {
        if (launched.IsValueCreated)
        {
            var (driver, browser) = await launched.Value;
            await browser.DisposeAsync();
            driver.Dispose();
        }
    }

    private static async Task<(IPlaywright, IBrowser)> LaunchAsync()
    {
        IPlaywright driver = await Playwright.CreateAsync();
        string program = Environment.GetEnvironmentVariable("CHROMIUM") ?? "/usr/bin/chromium";

        // With no GPU, Chromium would emulate one, at several times the cost of drawing in software.
        return (
            driver,
            await driver.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = ["--disable-gpu"] })
        );
    }
}
