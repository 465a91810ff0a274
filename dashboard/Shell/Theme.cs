using MudBlazor;

namespace Nestor.Dashboard.Shell;

internal static class Theme
{
    public static MudTheme Nestor { get; } =
        new()
        {
            PaletteLight = new PaletteLight
            {
                Primary = "#1f5fbf",
                Success = "#1b7a43",
                Warning = "#a15c00",
                Error = "#c0362c",
                Info = "#1f5fbf",
                Background = "#f5f6f8",
                TextPrimary = "#1c2430",
                TextSecondary = "#566070",
                AppbarBackground = "#ffffff",
                AppbarText = "#1c2430",
                DrawerBackground = "#ffffff",
                LinesDefault = "#dfe3e8",
                TableLines = "#e8ebef",
            },
            PaletteDark = new PaletteDark
            {
                Primary = "#7db1ff",
                PrimaryContrastText = "#0d1521",
                Success = "#5fc98b",
                Warning = "#f0b35a",
                Error = "#ff8a80",
                Info = "#7db1ff",
                Background = "#12161c",
                Surface = "#1a2029",
                TextPrimary = "#e4e8ee",
                TextSecondary = "#a2acba",
                AppbarBackground = "#1a2029",
                AppbarText = "#e4e8ee",
                DrawerBackground = "#1a2029",
                DrawerText = "#c8cfd9",
                DrawerIcon = "#a2acba",
                LinesDefault = "#2e3744",
                TableLines = "#28303c",
                ActionDefault = "#a2acba",
            },
            LayoutProperties = new LayoutProperties { DefaultBorderRadius = "6px", DrawerWidthLeft = "180px" },
            Typography = new Typography
            {
                Default = new DefaultTypography
                {
                    FontFamily = ["system-ui", "Segoe UI", "Roboto", "Helvetica", "Arial", "sans-serif"],
                    LetterSpacing = "normal",
                },
                Button = new ButtonTypography { TextTransform = "none", FontWeight = "600" },
            },
        };
}
