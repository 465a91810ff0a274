using System.Globalization;
using System.Text.RegularExpressions;

namespace Nestor.Files.Tables;

/// <summary>A cell read as a date, as far as it can be alone. A month, quarter or year is its first day.</summary>
/// <param name="Year">Below 100 where the century is not written.</param>
/// <param name="Either">
/// The mark between the first two numbers, where they could be the month and the day in either order; or 0.
/// </param>
internal readonly partial record struct DateText(int Year, int Month, int Day, char Either = '\0')
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    /// <summary>From the end of 1899 to the start of 1904, the two days that spreadsheets count from.</summary>
    private const int DaysTo1904 = 1462;

    /// <summary>Null unless it has the shape of a date.</summary>
    /// <param name="from1904">Whether a serial number counts days from 1904.</param>
    public static DateText? Parse(string cell, bool from1904 = false)
    {
        string text = cell.Length > 60 ? "" : Extras().Replace(cell, "");
        if (Serial().IsMatch(text))
        {
            // A count of days is what a spreadsheet saves when a date's format is lost.
            DateTime day = DateTime.FromOADate(int.Parse(text.AsSpan(0, 5)) + (from1904 ? DaysTo1904 : 0));
            return new DateText(day.Year, day.Month, day.Day);
        }

        if (CompactTime().IsMatch(text))
        {
            text = text[..8];
        }

        if (UnixTime.Parse(text) is { } utc)
        {
            return new DateText(utc.Year, utc.Month, utc.Day) { IsUnixTime = true };
        }

        if (Shapes().Match(text) is not { Success: true } match)
        {
            return null;
        }

        int? Part(string name) => match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan) : null;
        string named = match.Groups["name"].Value;
        int month =
            named.Length > 0
                ? 1
                    + Array.FindIndex(DateTimeFormatInfo.InvariantInfo.MonthNames, name =>
                        name.StartsWith(named, StringComparison.OrdinalIgnoreCase)
                    )
            : match.Groups["october"].Success ? 10
            : Part("m") ?? (3 * Part("q")) - 2 ?? 1;
        return named.Length > 0 && month == 0
            ? null
            : new DateText(Part("y")!.Value, month, Part("d") ?? 1, match.Groups["mark"].Value.FirstOrDefault());
    }

    public bool IsUnixTime { get; init; }

    /// <param name="latestYear">The last year that two digits can stand for.</param>
    public DateOnly? ToDate(bool dayFirst, int latestYear)
    {
        var (month, day) = Either != 0 && dayFirst ? (Day, Month) : (Month, Day);
        int year = Year < 100 ? latestYear - ((latestYear - Year) % 100) : Year;
        return
            year is >= 1600 and <= 2400
            && month is >= 1 and <= 12
            && day >= 1
            && day <= DateTime.DaysInMonth(year, month)
            ? new DateOnly(year, month, day)
            : null;
    }

    /// <summary>
    /// A weekday, an ordinal's ending, and a time of day with its zone. The date is taken as it is written.
    /// </summary>
    [GeneratedRegex(
        @"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|(?<=[0-9])(st|nd|rd|th)\b|(T|,?\s+)[0-9]{1,2}:[0-9]{2}.*$",
        Options
    )]
    private static partial Regex Extras();

    [GeneratedRegex(@"^[1-9][0-9]{4}([.,]0+)?$", Options)]
    private static partial Regex Serial();

    /// <summary>Such as 202001311600, which would otherwise pass for milliseconds since 1970.</summary>
    [GeneratedRegex(
        "^(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])([01][0-9]|2[0-3])([0-5][0-9]){1,2}$",
        Options
    )]
    private static partial Regex CompactTime();

    /// <summary>1871.01 is a January, and a spreadsheet writes that year's October as 1871.1.</summary>
    [GeneratedRegex(
        """
            ^( (?<y>[0-9]{4}) ( [-/.](?<m>[0-9]{1,2})[-/.](?<d>[0-9]{1,2}) | (?<m>[0-9]{2})(?<d>[0-9]{2})? | ([-/:]|-?m)(?<m>[0-9]{1,2}) | \.(?<m>[0-9]{2}) | (?<october>\.1) | [-\s:]?q(?<q>[1-4])
                             | [-\s](?<name>[a-z]{3,9})([-\s](?<d>[0-9]{1,2}))? )?
             | (?<m>[0-9]{1,2})(?<mark>[-/.])\s?(?<d>[0-9]{1,2})\k<mark>\s?(?<y>[0-9]{4}|[0-9]{2})
             | ( (?<m>[0-9]{1,2})[-/.] | q(?<q>[1-4])[-\s/]? ) (?<y>(1[6-9]|2[0-3])[0-9]{2})
             | ( (?<d>[0-9]{1,2})[-\s./]* )? (?<name>[a-z]{3,9}) [-\s.,/]* (?<y>[0-9]{4}|[0-9]{2})
             | (?<name>[a-z]{3,9}) [-\s./]+ (?<d>[0-9]{1,2}) [-\s,/]+ (?<y>[0-9]{4}|[0-9]{2})
            )$
            """,
        Options | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Shapes();
}

/// <summary>Reads a file's dates together, since 03/04/2020 takes its meaning from a 25/04/2020 elsewhere.</summary>
internal sealed class DateOrder(TableReader table)
{
    private bool dayFirst;
    private bool monthFirst;
    private bool dotted;
    private bool shortYears;
    private bool unixTimes;
    private string? doubtful;

    public IEnumerable<string> Notes =>
        (
            (string?[])
                [
                    doubtful is null ? null : $"dates with the {(DayFirst == true ? "day" : "month")} first",
                    shortYears ? "two-digit years" : null,
                    unixTimes ? "dates as Unix times, in UTC" : null,
                ]
        ).OfType<string>();

    /// <summary>Nobody writes the month first with points between.</summary>
    private bool? DayFirst =>
        table.Settings.DayFirst
        ?? (
            dayFirst != monthFirst ? dayFirst
            : !dayFirst && dotted ? true
            : null
        );

    /// <summary>Call it for every date, before any is resolved.</summary>
    public DateText? Observe(string cell)
    {
        DateText? date = DateText.Parse(cell, table.CountsFrom1904);
        unixTimes |= date?.IsUnixTime == true;
        shortYears |= date?.Year < 100;
        if (date is { Either: not '\0' } either)
        {
            dayFirst = dayFirst || either is { Month: > 12 and <= 31, Day: <= 12 };
            monthFirst = monthFirst || either is { Day: > 12 and <= 31, Month: <= 12 };
            dotted = either.Either == '.';
            doubtful ??= either.Month != either.Day ? cell : null;
        }

        return date;
    }

    /// <summary>Why the file's dates cannot be read, for a fault at this one; or null.</summary>
    public string? Ambiguity(DateText date)
    {
        if (date.Either == 0 || date.Month == date.Day || DayFirst is not null)
        {
            return null;
        }

        string doubt = dayFirst
            ? "some dates have the day first and others the month"
            : $"dates such as {FileFaults.Quote(doubtful)} could have the day or the month first";
        return $"{doubt}; set dates to day_first or month_first";
    }

    public DateOnly? Resolve(DateText date, int latestYear) => date.ToDate(DayFirst ?? false, latestYear);
}
