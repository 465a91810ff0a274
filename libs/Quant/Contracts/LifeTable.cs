namespace Nestor.Quant.Contracts;

/// <summary>
/// Yearly chances of dying. A life's age in the table is whole, and rises on the policy's anniversaries.
/// </summary>
/// <param name="Rates">By attained age from <paramref name="FirstAge"/>.</param>
public sealed record LifeTable(int FirstAge, double[] Rates)
{
    /// <summary>A table that reaches this age is taken to be closed: nobody outlives the year after its last.</summary>
    private const int OldAge = 99;

    /// <summary>A law of mortality is tabulated from age 0 to 130.</summary>
    private const int LawAges = 131;

    /// <summary>States are those of the survivors, so a millionth must be left to pay the others' claims by.</summary>
    internal const double MostDeaths = 1 - 1e-6;

    /// <summary>By age at issue, then by policy year. After those years the rates by attained age apply.</summary>
    public Dictionary<int, double[]> Select { get; init; } = [];

    /// <summary>Whether the age at issue is that at the nearest birthday, and not at the last.</summary>
    public bool NearestBirthday { get; init; }

    /// <summary>Null for rates that stay as they are.</summary>
    public Improvement? Improvement { get; init; }

    /// <summary>For a force of mortality of a + b c^age.</summary>
    public static LifeTable GompertzMakeham(double a, double b, double c)
    {
        // The mean of c^s over the year from s = 0 to 1.
        double overYear = c == 1 ? 1 : (c - 1) / Math.Log(c);
        double RateAt(int age) => -double.ExpM1(-a - (b * Math.Pow(c, age) * overYear));
        return new LifeTable(0, [.. Enumerable.Range(0, LawAges).Select(RateAt)]);
    }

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
            bool sameYear = t > 0 && (elapsed + t) % perYear > 0;
            if (sameYear)
            {
                deaths[t] = deaths[t - 1];
                continue;
            }

            int year = (elapsed + t) / perYear;
            double rate = Rate(issueAge, year)!.Value;

            // The rate of 1 that closes a table does not improve.
            double improved =
                rate < 1 ? Improvement?.Factor(Whole(issueAge) + year, year - (elapsed / perYear)) ?? 1 : 1;
            double yearly = Math.Min(multiplier * rate * improved, 1);
            deaths[t] = Math.Min(1 - Math.Pow(1 - yearly, 1.0 / perYear), MostDeaths);
        }

        return deaths;
    }

    /// <summary>The age at which a life leaves the table: the year after the last that it has a rate for.</summary>
    public int EndAge(double issueAge)
    {
        int selectYears = Select.GetValueOrDefault(Whole(issueAge))?.Length ?? 0;
        return Math.Max(FirstAge + Rates.Length, Whole(issueAge) + selectYears);
    }

    /// <summary>A life's age in the table at issue.</summary>
    public int Whole(double issueAge) => (int)(issueAge + (NearestBirthday ? 0.5 : 1e-9));

    private double? Rate(double issueAge, int year)
    {
        if (Select.TryGetValue(Whole(issueAge), out double[]? select) && year < select.Length)
        {
            return select[year];
        }

        int place = Whole(issueAge) + year - FirstAge;
        if (place < 0)
        {
            return null;
        }

        if (place < Rates.Length)
        {
            return Rates[place];
        }

        bool isClosed = FirstAge + Rates.Length > OldAge;
        return isClosed ? 1 : null;
    }
}
