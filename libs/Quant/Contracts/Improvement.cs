namespace Nestor.Quant.Contracts;

/// <summary>
/// Mortality that falls with the calendar year: q(age, year) = q(age) × (1 − rate(age))^(year − base year).
/// </summary>
/// <param name="Rates">
/// Yearly, by attained age from <paramref name="FirstAge"/>. The ends apply to ages beyond them.
/// </param>
/// <param name="YearsSinceBase">From the table's base year to the year of the valuation date.</param>
public sealed record Improvement(int FirstAge, double[] Rates, int YearsSinceBase)
{
    /// <param name="yearsAhead">Policy years after the one that the valuation date falls in.</param>
    public double Factor(int age, int yearsAhead)
    {
        double rate = Rates[Math.Clamp(age - FirstAge, 0, Rates.Length - 1)];
        return Math.Pow(1 - rate, YearsSinceBase + yearsAhead);
    }
}
