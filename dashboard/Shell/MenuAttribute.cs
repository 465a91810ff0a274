using System.Reflection;
using Microsoft.AspNetCore.Components;

namespace Nestor.Dashboard.Shell;

/// <summary>Puts a page in the menu, at its first route.</summary>
/// <param name="icon">An SVG path, such as one of MudBlazor's.</param>
[AttributeUsage(AttributeTargets.Class)]
public sealed class MenuAttribute(int order, string title, string icon) : Attribute
{
    public static IReadOnlyList<(MenuAttribute Item, string Route)> All { get; } =
    [
        .. typeof(MenuAttribute)
            .Assembly.GetTypes()
            .SelectMany(page =>
                page.GetCustomAttributes<MenuAttribute>()
                    .Select(item => (item, page.GetCustomAttributes<RouteAttribute>().First().Template))
            )
            .OrderBy(entry => entry.item.Order),
    ];

    /// <summary>Whether the page's address holds the user's work, so that its item does nothing on the page itself.</summary>
    public bool KeepsAddress { get; set; }

    public int Order => order;

    public string Title => title;

    public string Icon => icon;
}
