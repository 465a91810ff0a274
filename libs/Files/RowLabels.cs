using System.Globalization;
using System.Text.RegularExpressions;

namespace Nestor.Files;

public static partial class RowLabels
{
    /// <summary>For a message.</summary>
    public static string Lines(IReadOnlyList<int> lines) =>
        $"line{(lines.Count == 1 ? "" : "s")} {string.Join(", ", lines.Order().Take(10))}"
        + $"{(lines.Count > 10 ? $" and {lines.Count - 10:N0} more" : "")}";

    /// <summary>Whether a label can only name the sum of other rows.</summary>
    public static bool IsTotal(ReadOnlySpan<char> label) => Total().IsMatch(label);

    /// <summary>
    /// Whether a label is a spreadsheet's for the sum of a group, as "Crash Total" is. It could also be a name.
    /// </summary>
    public static bool IsSubtotal(ReadOnlySpan<char> label) => Subtotal().IsMatch(label);

    /// <summary>Whether a label may name a total, an average or another figure that sums up rows.</summary>
    public static bool IsSummary(ReadOnlySpan<char> label) =>
        IsTotal(label) || IsSubtotal(label) || Statistic().IsMatch(label);

    /// <summary>The places of some ids. Numbered ones, such as 7 or path_7, go in the order of their numbers.</summary>
    /// <param name="alphabetical">Whether others are sorted too, or keep their order.</param>
    internal static int[] Order(IReadOnlyList<string> ids, bool alphabetical)
    {
        bool isNumber = double.TryParse(ids[0], out _);
        int stem = isNumber ? 0 : ids[0].TrimEnd("0123456789".ToCharArray()).Length;
        decimal?[] numbers =
        [
            .. ids.Select(id =>
                string.CompareOrdinal(id, 0, ids[0], 0, stem) == 0
                && decimal.TryParse(id.AsSpan(stem), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal n)
                    ? n
                    : (decimal?)null
            ),
        ];
        IEnumerable<int> order = Enumerable.Range(0, ids.Count);
        return
        [
            .. !numbers.Contains(null) ? order.OrderBy(place => numbers[place])
            : alphabetical ? order.OrderBy(place => ids[place], StringComparer.Ordinal)
            : order,
        ];
    }

    [GeneratedRegex(@"^((grand|sub)[\s_-]?)?(totals?|sum):?(\s*\(.*\))?$", RegexOptions.IgnoreCase)]
    private static partial Regex Total();

    [GeneratedRegex(@"\s(sub)?total:?$|^(sub[\s-]?total|total\s(for|of))\b", RegexOptions.IgnoreCase)]
    private static partial Regex Subtotal();

    [GeneratedRegex(
        @"^(average|avg|mean|median|min(imum)?|max(imum)?|std?\.?\s?(dev)?|sd|weights?)[.:]?$|percentile|quantile|%ile",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Statistic();
}
