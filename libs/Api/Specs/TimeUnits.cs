namespace Nestor.Api.Specs;

public static class TimeUnits
{
    public static int PerYear(this TimeUnit unit) => unit switch
    {
        TimeUnit.Month => 12,
        TimeUnit.Quarter => 4,
        _ => 1,
    };
}
