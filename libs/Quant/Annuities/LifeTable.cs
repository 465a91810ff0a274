namespace Nestor.Quant.Annuities;

/// <summary>
/// Yearly chances of dying. A life's age in the table is whole, and rises on the policy's anniversaries.
/// </summary>
/// <param name="Rates">By attained age from <paramref name="FirstAge"/>.</param>
public sealed record LifeTable(int FirstAge, double[] Rates)
{
    /// <summary>A table that reaches this age is taken to be closed: nobody outlives the year after its last.</summary>
    private const int OldAge = 99;

    /// <summary>States are those of the survivors, so a millionth must be left to pay the others' claims by.</summary>
    private const double MostDeaths = 1 - 1e-6;

    /// <summary>By age at issue, then by policy year. After those years the rates by attained age apply.</summary>
    public Dictionary<int, double[]> Select { get; init; } = [];

    /// <summary>Whether the age at issue is that at the nearest birthday, and not at the last.</summary>
    public bool NearestBirthday { get; init; }

    /// <summary>For a force of mortality of a + b c^age.</summary>
    public static LifeTable GompertzMakeham(double a, double b, double c) =>
        new(
            0,
            [
                .. Enumerable
                    .Range(0, 131)
                    .Select(age => -double.ExpM1(-a - (b * Math.Pow(c, age) * (c == 1 ? 1 : (c - 1) / Math.Log(c))))),
            ]
        );

    /// <summary>The first age that a policy reaches and the table lacks; null if there is none.</summary>
    public int? Gap(double issueAge, int elapsed, int periods, int perYear) =>
        Enumerable
            .Range(elapsed / perYear, ((elapsed + periods - 1) / perYear) - (elapsed / perYear) + 1)
            .Where(year => Rate(issueAge, year) is null)
            .Select(year => (int?)Whole(issueAge) + year)
            .FirstOrDefault();

    /// <summary>
    /// Whether a life is still in the select years, and the table has select rates only for other ages at issue.
    /// </summary>
    public bool LacksSelectRates(double issueAge, int yearsElapsed) =>
        Select.Count > 0
        && !Select.ContainsKey(Whole(issueAge))
        && Select.Values.Any(rates => yearsElapsed < rates.Length);

    /// <summary>The share that dies in each period, at a constant force within a year.</summary>
    /// <param name="multiplier">Of the yearly chance.</param>
    public double[] Deaths(double issueAge, int elapsed, int periods, int perYear, double multiplier)
    {
        double[] deaths = new double[periods];
        for (int t = 0; t < periods; t++)
        {
            deaths[t] =
                t > 0 && (elapsed + t) % perYear > 0
                    ? deaths[t - 1]
                    : Math.Min(
                        1
                            - Math.Pow(
                                1 - Math.Min(multiplier * Rate(issueAge, (elapsed + t) / perYear)!.Value, 1),
                                1.0 / perYear
                            ),
                        MostDeaths
                    );
        }

        return deaths;
    }

    private int Whole(double issueAge) => (int)(issueAge + (NearestBirthday ? 0.5 : 1e-9));

    private double? Rate(double issueAge, int year) =>
        Select.TryGetValue(Whole(issueAge), out double[]? select) && year < select.Length ? select[year]
        : Whole(issueAge) + year - FirstAge is >= 0 and var place
            ? place < Rates.Length ? Rates[place]
                : FirstAge + Rates.Length > OldAge ? 1
                : null
        : null;
}
