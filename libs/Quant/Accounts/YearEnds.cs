namespace Nestor.Quant.Accounts;

/// <summary>The points at which a reserve is tested: date 0, the end of each year from it, and the last date.</summary>
public readonly record struct YearEnds(int Periods, int PeriodsInYear)
{
    public int Points => PointOf(Periods) + 1;

    /// <summary>The first point at or after a date.</summary>
    public int PointOf(int period) => (period + PeriodsInYear - 1) / PeriodsInYear;

    public bool Includes(int period) => period % PeriodsInYear == 0 || period == Periods;
}
