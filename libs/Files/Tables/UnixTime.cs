using System.Globalization;

namespace Nestor.Files.Tables;

/// <summary>A count of time from the start of 1970, in UTC. Its size shows its unit.</summary>
internal static class UnixTime
{
    private const int SecondsInDay = 86_400;

    /// <summary>The year 2286. A count above this is in a finer unit than seconds.</summary>
    private const decimal MostSeconds = 1e10m;

    /// <summary>Within about three years of 1970, a count has no more digits than a date such as 20200131.</summary>
    private const decimal LeastPlainSeconds = 1e8m;

    /// <summary>
    /// Null unless the text is such a count, of seconds or of their thousandths, millionths or billionths.
    /// </summary>
    public static DateOnly? Parse(string text)
    {
        if (
            !decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal count)
            || Math.Abs(count) > 1e19m
        )
        {
            return null;
        }

        if (Math.Abs(count) < LeastPlainSeconds && (Math.Abs(count) <= SecondsInDay || count % SecondsInDay != 0))
        {
            return null;
        }

        while (Math.Abs(count) >= MostSeconds)
        {
            count /= 1000;
        }

        return DateOnly.FromDateTime(DateTime.UnixEpoch.AddDays((double)Math.Floor(count / SecondsInDay)));
    }
}
