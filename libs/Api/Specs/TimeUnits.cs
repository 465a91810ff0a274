using Nestor.Api.Text;

namespace Nestor.Api.Specs;

public static class TimeUnits
{
    public static int PerYear(this TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Month => 12,
            TimeUnit.Quarter => 4,
            _ => 1,
        };

    /// <summary>Null where no unit is given.</summary>
    public static int? Months(this TimeUnit unit) => unit == TimeUnit.Unspecified ? null : 12 / unit.PerYear();

    public static TimeUnit OfMonths(int? months) => Enum.GetValues<TimeUnit>().First(unit => unit.Months() == months);

    /// <summary>"Period" where no unit is given.</summary>
    public static string Noun(this TimeUnit unit) => unit == TimeUnit.Unspecified ? "period" : unit.ShortName();
}
