using System.Globalization;

namespace Nestor.Files.Scenarios;

/// <summary>Finds ids that are two spellings of one, to explain a scenario that is in pieces.</summary>
internal static class IdSpelling
{
    /// <summary>How two ids differ, if only in their spelling; otherwise null.</summary>
    public static string? Difference(string one, string other)
    {
        if (one.Equals(other, StringComparison.OrdinalIgnoreCase))
        {
            return "letter case";
        }

        if (Number(one) is { } number && number == Number(other))
        {
            return "how the number is written";
        }

        return Outline(one) is [_, ..] outline && outline == Outline(other) ? "spaces, punctuation or accents" : null;
    }

    private static decimal? Number(string id) =>
        decimal.TryParse(id, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) ? number : null;

    /// <summary>
    /// Its digits and its letters without accents. An accent may be part of its letter, or a mark after it.
    /// </summary>
    private static string Outline(string id)
    {
        bool IsAccented(int i) =>
            id[i] is >= '\u00C0' and <= '\u024F'
            || (i + 1 < id.Length && char.GetUnicodeCategory(id[i + 1]) == UnicodeCategory.NonSpacingMark);
        return string.Concat(id.Where((c, i) => char.IsLetterOrDigit(c) && !IsAccented(i))).ToLowerInvariant();
    }
}
