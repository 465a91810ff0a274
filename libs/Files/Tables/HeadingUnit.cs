using System.Text.RegularExpressions;

namespace Nestor.Files.Tables;

/// <summary>
/// A heading apart from the unit that it gives its figures, as in "Account Value ($000)" or "1000qx".
/// </summary>
/// <param name="Name">The heading without the unit or any currency.</param>
/// <param name="Factor">
/// What an amount is multiplied by, or what a rate is divided by. Null if no unit is given.
/// </param>
internal readonly partial record struct HeadingUnit(string Name, double? Factor)
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.IgnorePatternWhitespace;

    private const string Currency = "( [$€£¥] | (?<![a-z]) (usd|eur|gbp|cad|aud|chf|jpy|inr|rs|dollars|euros|pounds) )";

    public static HeadingUnit OfAmount(string heading)
    {
        string text = Headings.Spaced(heading);
        Match unit = AmountUnit().Match(text);
        string name = Currencies().Replace(text.Remove(unit.Index, unit.Length), " ");
        return new HeadingUnit(name, unit.Success ? Multiplier(unit) : null);
    }

    public static HeadingUnit OfRate(string heading)
    {
        string text = Headings.Spaced(heading);
        Match unit = RateUnit().Match(text);
        return new HeadingUnit(text.Remove(unit.Index, unit.Length), unit.Success ? Divisor(unit) : null);
    }

    /// <summary>Whether a cell holds a unit or a dash and nothing else, as in a row of units under a header.</summary>
    public static bool IsAlone(string cell)
    {
        string rest = Headings.Key(OfRate(OfAmount(cell).Name).Name);
        return !double.TryParse(cell, out _) && TimeUnitOrNothing().IsMatch(rest);
    }

    public static string AmountName(double multiplier) =>
        multiplier switch
        {
            0.01 => "hundredths",
            1e3 => "thousands",
            1e6 => "millions",
            1e9 => "billions",
            _ => $"units of {multiplier:#,0.######}",
        };

    private static double Multiplier(Match unit)
    {
        (string Group, double Multiplier)[] units =
        [
            ("cents", 0.01),
            ("k", 1e3),
            ("lakh", 1e5),
            ("m", 1e6),
            ("crore", 1e7),
            ("bn", 1e9),
        ];
        return units.First(each => unit.Groups[each.Group].Success).Multiplier;
    }

    private static double Divisor(Match unit)
    {
        if (unit.Groups["figure"].Success)
        {
            return Math.Pow(10, unit.Groups["figure"].ValueSpan.Count('0'));
        }

        if (unit.Groups["power"].Success)
        {
            return Math.Pow(10, int.Parse(unit.Groups["power"].ValueSpan));
        }

        (string Group, double Divisor)[] units = [("percent", 1e2), ("mille", 1e3), ("bp", 1e4), ("million", 1e6)];
        return units.First(each => unit.Groups[each.Group].Success).Divisor;
    }

    /// <summary>
    /// A lone m, or a 1000, is a unit only beside a currency or in brackets. Elsewhere it may name a fund.
    /// </summary>
    [GeneratedRegex(
        $$"""
            ((?<![a-z]) in \s+)?
            ( (?<![a-z]) ( (?<k>thousands?|thous|tsd) | (?<m>millions?|mn|mm|mio|mln) | (?<bn>billions?|bn) | (?<cents>cents|pence)
                         | (?<lakh>lakhs?) | (?<crore>crores?) )
            | (?<![0-9][,.]?) ['’]? ( (?<m>000[,.\s]?000) | (?<k>000) ) (['’]?\s?s)? (?![0-9])
            | ( {{Currency}} | [(\[×] | (?<![a-z])(x|in) ) \s* ( (?<k>k|1[,.]?000s?) | (?<m>m|1[,.]?000[,.]?000s?) ) (?![,.]?[0-9])
            | (?<![a-z]) ( (?<k>k|t(?=eur)) | (?<m>m) ) \s? ([$€£¥]|usd|eur|gbp|cad|aud|chf|jpy)
            | (?<=\s) (?<k>k) $
            ) (?![a-z])
            """,
        Options
    )]
    private static partial Regex AmountUnit();

    [GeneratedRegex($$"""((?<![a-z]) in \s+)? {{Currency}} (?![a-z])""", Options)]
    private static partial Regex Currencies();

    [GeneratedRegex(
        """
            ((?<![a-z]) in \s+)?
            ( (?<percent> % | (?<![a-z]) (per\s?cent(age)?|pct|per\shundred) (?![a-z]) )
            | (?<mille> ‰ | (?<![a-z]) per\s?(mille?|thousand) (?![a-z]) )
            | (?<bp> (?<![a-z]) (bps?|basis\spoints?) (?![a-z]) )
            | (?<million> (?<![a-z]) per\smillion )
            | (per\s* | [*×/]\s* | (?<![a-z(])x\s*)? (?<![0-9])
              ( (?<figure> 1(0{1,2}([,.\s]?000){1,2}|([,.\s]?000){1,2}|00) ) | (10\^|1e) (?<power>[2-6]) ) (?![0-9])
            )
            """,
        Options
    )]
    private static partial Regex RateUnit();

    [GeneratedRegex("^((in|per|a)?(months?|mths?|quarters?|years?|yrs?)|pa|perannum|ddmmyyyy|mmddyyyy|yyyymmdd)?$")]
    private static partial Regex TimeUnitOrNothing();
}
