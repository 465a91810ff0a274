using System.Text.RegularExpressions;

namespace Nestor.Files.Tables;

/// <summary>
/// Finds the units that the text around a table gives its figures. The text has a line for each cell.
/// </summary>
internal static partial class UnitsInProse
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase
        | RegexOptions.ExplicitCapture
        | RegexOptions.IgnorePatternWhitespace
        | RegexOptions.Multiline;

    private const string Currency = @"([$€£¥₹] | \b(usd|eur|gbp|cad|aud|chf|jpy|rs\.?))";

    private const string Scale = $$"""
        ( ({{Currency}}\s*)? (thousands|millions|billions|lakhs?|crores?|tsd|mio)\b
        | {{Currency}}\s? ['’]? ( 000 ([,.]000)? s? (?![0-9]) | (k|m|mm|mn|bn)\b )
        | (?<=\(|\bin\s) ['’]? 000 ([,.]000)? s? (?![0-9])
        | (?<![0-9][,.]?) 000 ['’]? s\b
        | \b (k|t|m) (eur|usd)\b )
        """;

    /// <summary>
    /// The multiplier of a phrase that plainly covers every amount, as "All figures in thousands" does.
    /// </summary>
    public static double? OfAllAmounts(string prose) =>
        AllAmounts().Match(prose) is { Success: true } phrase
            ? HeadingUnit.OfAmount(phrase.Groups["scale"].Value).Factor
            : null;

    /// <summary>The first line that names a scale at all, though perhaps of something else; or null.</summary>
    public static string? MentionOfScale(string prose) =>
        prose.Split('\n').FirstOrDefault(line => AnyScale().IsMatch(line));

    /// <summary>The divisor of rates, as in "Deaths per 1,000 lives".</summary>
    public static double? OfRates(string prose) =>
        Rates().Match(prose) is { Success: true } phrase ? HeadingUnit.OfRate(phrase.Value).Factor : null;

    [GeneratedRegex(
        $$"""
            (^ | [(:;,.–-]\s*) (all\s)? ((dollar|monetary)\s)? (amounts|figures|values)
                (\s(are|shown|stated|expressed|reported))* :? \s (in\s)? (?<scale>{{Scale}})
            | ^ \(? (in\s)? (?<scale>{{Scale}}) \.? (\s(of\s)?\w+)? \)? $
            """,
        Options
    )]
    private static partial Regex AllAmounts();

    [GeneratedRegex(Scale, Options)]
    private static partial Regex AnyScale();

    [GeneratedRegex(
        @"\bper\s+(10{0,2}([,.\s]?000)+|thousand|mille|million|cent)\b | ‰ | \bin\s+(percent\b|%) | \b1,?000\s*[*×]?\s*q",
        Options
    )]
    private static partial Regex Rates();
}
