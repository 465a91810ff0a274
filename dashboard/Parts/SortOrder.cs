using Microsoft.AspNetCore.Components;

namespace Nestor.Dashboard.Parts;

/// <summary>How a table is sorted, as its address has it: a key, with a minus before it for falling order.</summary>
public sealed record SortOrder(string Key, bool IsFalling)
{
    /// <summary>The newest first, unless the text names one of the keys.</summary>
    public static SortOrder Of(string? text, IEnumerable<string> keys) =>
        text is not null && keys.Contains(text.TrimStart('-'))
            ? new SortOrder(text.TrimStart('-'), text.StartsWith('-'))
            : new SortOrder("create_time", IsFalling: true);

    /// <summary>A column's heading, which sorts by it, or turns the order round.</summary>
    public Cell Heading(string title, string key, NavigationManager navigation)
    {
        string arrow = IsFalling ? "↓" : "↑";
        string next = key == Key && !IsFalling ? $"-{key}" : key;
        return new Cell(key == Key ? $"{title} {arrow}" : title)
        {
            Raw = title,
            Href = navigation.GetUriWithQueryParameters(
                new Dictionary<string, object?> { ["sort"] = next, ["page"] = null }
            ),
        };
    }
}
