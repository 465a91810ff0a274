using System.Text.RegularExpressions;

namespace Nestor.Files.Mortality;

/// <summary>Whether a table's ages are at the nearest birthday or the last.</summary>
internal static partial class AgeBasis
{
    /// <summary>True for the nearest, by the first of the texts that says; null if none does.</summary>
    public static bool? StatedIn(IEnumerable<string> texts)
    {
        foreach (string text in texts)
        {
            // A description may name the table that this one was converted from, before it gives its own basis.
            MatchCollection found = Basis().Matches(text);
            if (
                (found.FirstOrDefault(match => match.Groups["announced"].Success) ?? found.FirstOrDefault()) is
                { } basis
            )
            {
                return basis.Groups["nearest"].Success;
            }
        }

        return null;
    }

    public static string Describe(bool nearest) => $"by age at the {(nearest ? "nearest" : "last")} birthday";

    [GeneratedRegex(
        @"(?<announced>basis:\s*(age\s)?)?((?<nearest>(?-i:ANB)|near(est)?\sbirthday|age\snearest)|(?-i:ALB)(?![a-z])|last\sbirthday|age\slast)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Basis();
}
