using System.Globalization;
using System.Text.RegularExpressions;
using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Curves;

/// <summary>A heading such as "3m", "10 Yr" or "US Treasury 1 Month Yield - Spot".</summary>
/// <param name="Basis">Null if the heading does not say.</param>
internal readonly partial record struct Tenor(double Years, YieldBasis? Basis, bool InPercent)
{
    private static readonly string[] ZeroWords = ["spot", "zero", "zc"];
    private static readonly string[] ParWords = ["coupon", "par", "cmt"];
    private static readonly string[] OtherWords =
    [
        "us",
        "u",
        "s",
        "ust",
        "treasury",
        "yield",
        "yields",
        "rate",
        "rates",
        "percent",
        "pct",
    ];

    /// <summary>Null unless the text is a maturity, with no words but those of a yield.</summary>
    public static Tenor? Parse(string text)
    {
        string spaced = text.Replace('_', ' ');
        if (Maturity().Match(spaced) is not { Success: true } match)
        {
            return null;
        }

        string rest = spaced.Remove(match.Index, match.Length);
        string[] words = Headings.Words(rest);
        if (rest.Any(char.IsDigit) || words.Except([.. ZeroWords, .. ParWords, .. OtherWords]).Any())
        {
            return null;
        }

        double count = double.Parse(match.Groups["count"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        bool inPercent = text.Contains('%') || words.Any(word => word is "percent" or "pct");
        return new Tenor(match.Groups["months"].Success ? count / 12 : count, BasisIn(text), inPercent);
    }

    /// <summary>"Zero coupon" is a zero rate.</summary>
    public static YieldBasis? BasisIn(string heading)
    {
        string[] words = Headings.Words(heading);
        if (words.Intersect(ZeroWords).Any())
        {
            return YieldBasis.Zero;
        }

        return words.Intersect(ParWords).Any() ? YieldBasis.Par : null;
    }

    [GeneratedRegex(
        @"(?<count>[0-9]{1,3}([.,][0-9]+)?)[\s-]?((?<months>m|mo|mos|mth|month|months)|y|yr|yrs|year|years)\b",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Maturity();
}

/// <summary>How users' yields are described and checked.</summary>
internal static class Yields
{
    /// <summary>No yield is so high, so a file that reaches it is in percent.</summary>
    public const double Most = 0.6;

    public const string BasisAdvice = "zero rates and par yields look alike; set yields to zero, par or annual";

    public static string Name(this YieldBasis basis) =>
        basis switch
        {
            YieldBasis.Zero => "continuously compounded zero rates",
            YieldBasis.Par => "half-yearly par yields",
            _ => "yearly compounded zero rates",
        };

    /// <summary>Why a figure cannot be a yield; null if it can.</summary>
    /// <param name="yield">As a decimal.</param>
    public static string? Fault(double yield, bool inPercent)
    {
        if (Math.Abs(yield) < Most)
        {
            return null;
        }

        return inPercent
            ? $"is a yield of {yield * 100:G6}% a year, which is not plausible"
            : $"is {yield}, a yield of {yield * 100:G6}% a year; "
                + "if the yields are in percent, set yield_unit to percent";
    }
}
