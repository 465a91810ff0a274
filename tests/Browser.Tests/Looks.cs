namespace Nestor.Browser.Tests;

/// <summary>Checks the page that is open at the widths of a phone, a laptop and a desk, in both themes.</summary>
internal sealed class Looks(Harness.Browser browser)
{
    private const int Height = 860;

    private static readonly int[] Widths = [390, 1024, 1440];

    private static readonly (string Name, string Other, string Background, string Ink)[] Themes =
    [
        ("light", "Dark theme", "rgb(245, 246, 248)", "86, 96, 112"),
        ("dark", "Light theme", "rgb(18, 22, 28)", "162, 172, 186"),
    ];

    /// <summary>Whether to leave a screenshot of each page, and a PDF of each report, in artifacts/screenshots.</summary>
    public static bool KeepsPictures { get; } = Environment.GetEnvironmentVariable("NESTOR_SCREENSHOTS") is not null;

    private IPage Page => browser.Page;

    public async Task AtPageAsync(string name)
    {
        int usual = Page.ViewportSize.Width;
        foreach (var (theme, other, background, ink) in Themes)
        {
            await Expect(Page.Locator("body")).ToHaveCSSAsync("background-color", background);
            await Expect(Page.Locator($".chart .xtitle:not([style*='{ink}'])")).ToHaveCountAsync(0);
            await Expect(Page.Locator(".chart:not(:has(.xtitle):has(.ytitle))")).ToHaveCountAsync(0);

            // A theme changes no layout, so without pictures one theme at a phone's width is enough.
            int[] widths = theme == "light" ? [Widths[0], usual] : [];
            foreach (int width in KeepsPictures ? Widths : widths)
            {
                await AtWidthAsync($"{name}-{width}-{theme}", width);
            }

            await Page.SetViewportSizeAsync(usual, Height);
            await browser.Button(other).ClickAsync();
        }

        await browser.Button("Dark theme").WaitForAsync();
    }

    private async Task AtWidthAsync(string name, int width)
    {
        await Page.SetViewportSizeAsync(width, Height);
        try
        {
            // The menu and the charts follow the width a moment later.
            await Page.WaitForFunctionAsync(
                "() => document.documentElement.scrollWidth <= innerWidth && (innerWidth > 600 || document.querySelector('.side').getBoundingClientRect().right <= 0)",
                null,
                new() { Timeout = 15_000 }
            );
        }
        catch (TimeoutException)
        {
            browser.Problems.Add(
                $"{name} is {await Page.EvaluateAsync<int>("document.documentElement.scrollWidth")} pixels wide, or its menu is open."
            );
        }

        if (KeepsPictures)
        {
            await Page.WaitForFunctionAsync(
                "() => [...document.querySelectorAll('.chart')].every(chart => Math.abs(chart.querySelector('.main-svg')?.clientWidth - chart.clientWidth) < 2)"
            );
            await Page.EvaluateAsync("scrollTo(0, 0)");
            string path = Repository.At($"artifacts/screenshots/{name}.png");
            await Page.ScreenshotAsync(
                new()
                {
                    Path = path,
                    FullPage = true,
                    Animations = ScreenshotAnimations.Disabled,
                }
            );
        }
    }
}
