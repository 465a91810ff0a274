using MathNet.Numerics.Statistics;
using Nestor.Quant.Contracts;

namespace Nestor.Files.Mortality;

/// <summary>
/// Puts select and ultimate rates into the model's form, which has the select rates by age at issue and the ultimate
/// ones by attained age. Publishers list either by either age, and seldom say which, so the figures decide.
/// </summary>
/// <param name="rows">The select rates as listed, by age and then by policy year.</param>
/// <param name="ultimate">The ultimate rates as listed, if there are any.</param>
internal sealed class SelectTable(Dictionary<int, double[]> rows, LifeTable ultimate, string fileName)
{
    /// <summary>From here on mortality rises by about a tenth a year, which is what tells the listings apart.</summary>
    private const int MatureAge = 35;

    /// <summary>A select rate is no higher than the ultimate one for the same age, but for rounding.</summary>
    private const double MostSelectShare = 1.05;

    /// <summary>
    /// Selection has mostly worn off by its last year, so that rate is seldom below this share of the ultimate.
    /// </summary>
    private const double LeastLastShare = 0.7;

    /// <summary>
    /// An ultimate rate that is listed by age at issue is for a life a year older than the last select one.
    /// </summary>
    private const double MostShareOfNextYear = 0.93;

    /// <summary>With fewer rows the figures show nothing, and the usual listing is taken.</summary>
    private const int LeastRows = 5;

    private const int LongSelection = 5;
    private const double LargestUsualJump = 2.2;

    private readonly int years = rows.Values.Max(rates => rates.Length);

    /// <summary>What the file's axis or heading says of the select rates.</summary>
    public ListedAge? Stated { get; init; }

    /// <summary>Whether the ultimate rates are the last column of the select rows, and so share their ages.</summary>
    public bool UltimateIsInRows { get; init; }

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    public LifeTable ToLifeTable(MortalitySettings settings)
    {
        ListedAge selectBy = settings.SelectBy
            ?? Stated
            ?? (settings.UltimateBy == ListedAge.Issue ? ListedAge.Issue : GuessSelectAge());
        ListedAge ultimateBy = settings.UltimateBy ?? GuessUltimateAge(selectBy);
        LifeTable table = ultimate with
        {
            FirstAge = ultimate.FirstAge + (ultimateBy == ListedAge.Issue && ultimate.Rates.Length > 0 ? years : 0),
            Select = selectBy == ListedAge.Attained ? Diagonals() : WithBandsFilled(ByIssueAge()),
        };
        Notes.Add($"select for up to {years} year{(years == 1 ? "" : "s")}, listed by {Name(selectBy)}");
        if (ultimateBy == ListedAge.Issue)
        {
            Notes.Add("with the ultimate rates listed by age at issue");
        }

        WarnOfJump(table);
        return table;
    }

    private static string Name(ListedAge age) => age == ListedAge.Issue ? "age at issue" : "attained age";

    private static double RateAt(LifeTable table, int age) =>
        age >= table.FirstAge && age < table.FirstAge + table.Rates.Length
            ? table.Rates[age - table.FirstAge]
            : double.NaN;

    /// <summary>
    /// The median of a figure over the mature ages, or over all if there are none; NaN if no age has it.
    /// </summary>
    private static double Typical(Dictionary<int, double[]> select, Func<int, double[], double> figure)
    {
        var found = select
            .Select(row => (Age: row.Key, Value: figure(row.Key, row.Value)))
            .Where(each => double.IsFinite(each.Value))
            .ToList();
        var mature = found.FindAll(each => each.Age >= MatureAge);
        return (mature.Count > 0 ? mature : found).Select(each => each.Value).Median();
    }

    /// <summary>
    /// The last select rate of a row over the ultimate rate that is listed so many years above its age.
    /// </summary>
    private double LastShare(int yearsOlder) =>
        Typical(rows, (age, rates) =>
            rates.Length == years ? rates[^1] / RateAt(ultimate, age + yearsOlder) : double.NaN
        );

    /// <summary>
    /// Counts where, if rows were by age at issue, a life selected earlier would be the healthier at the same age.
    /// </summary>
    private int Inversions() =>
        rows.Where(row => row.Key >= MatureAge && rows.ContainsKey(row.Key + 1))
            .Sum(row => row.Value.Skip(1).Zip(rows[row.Key + 1]).Count(pair => pair.First < 0.999 * pair.Second));

    private ListedAge GuessSelectAge()
    {
        bool hasUltimate = ultimate.Rates.Length > 0;
        bool couldBeAttained = hasUltimate
            ? LastShare(0) <= MostSelectShare
            : 5 * Inversions() > rows.Count * (years - 1);
        if (!couldBeAttained || (!UltimateIsInRows && (years == 1 || rows.Count < LeastRows)))
        {
            return ListedAge.Issue;
        }

        bool jumpsByIssueAge = LastShare(years - 1) < LeastLastShare;
        bool attained =
            Inversions() >= 2
            || (years < LongSelection ? UltimateIsInRows || jumpsByIssueAge : LastShare(0) > MostShareOfNextYear);
        ListedAge guess = attained ? ListedAge.Attained : ListedAge.Issue;
        Warnings.Add(
            $"{fileName} does not say whether its select rates are listed by age at issue or by attained age. "
                + $"Their figures suggest {Name(guess)}, and they are read so. "
                + "Set select_by to issue_age or attained_age to say which."
        );
        return guess;
    }

    private ListedAge GuessUltimateAge(ListedAge selectBy)
    {
        if (selectBy == ListedAge.Attained || UltimateIsInRows)
        {
            return selectBy;
        }

        double share = LastShare(years - 1);
        if (!(share < LeastLastShare && LastShare(0) <= MostSelectShare && years >= LongSelection))
        {
            return ListedAge.Attained;
        }

        // This says more than a doubt of the select rates' own age would.
        Warnings.Clear();
        Warnings.Add(
            $"The ultimate rates in {fileName} are taken to be listed by age at issue, "
                + $"so that each is for a life {years} years older. "
                + $"Read by attained age, they would be {1 / share:0.#} times the last select rates. "
                + "Set ultimate_by to issue_age or attained_age to say which, "
                + "or select_by if the select rates are by attained age."
        );
        return ListedAge.Issue;
    }

    /// <summary>A row that lacks its first rates cannot be used, and its lives take the ultimate ones.</summary>
    private Dictionary<int, double[]> ByIssueAge() =>
        rows.Where(row => double.IsFinite(row.Value[0]))
            .ToDictionary(row => row.Key, row => row.Value.TakeWhile(double.IsFinite).ToArray());

    /// <summary>Listed by attained age, a life moves down a row and along a column each year.</summary>
    private Dictionary<int, double[]> Diagonals()
    {
        double Rate(int age, int year) =>
            rows.GetValueOrDefault(age + year) is { } rates && year < rates.Length ? rates[year] : double.NaN;
        double[] Diagonal(int age) =>
            [.. Enumerable.Range(0, years).Select(year => Rate(age, year)).TakeWhile(double.IsFinite)];
        return rows.Keys.Where(age => double.IsFinite(Rate(age, 0))).ToDictionary(age => age, Diagonal);
    }

    /// <summary>Some tables give select rates only for the central age of each band, such as 22 for 20 to 24.</summary>
    private Dictionary<int, double[]> WithBandsFilled(Dictionary<int, double[]> select)
    {
        int[] ages = [.. select.Keys.Order()];
        if (ages.Length < 2 || ages[^1] - ages[0] < ages.Length)
        {
            return select;
        }

        int youngest = Math.Max(ages[0] - ((ages[1] - ages[0]) / 2), 0);
        int oldest = Math.Min(ages[^1] + ((ages[^1] - ages[^2]) / 2), RatesByAge.Oldest);
        Warnings.Add(
            $"{fileName} has select rates for only {ages.Length} of the ages at issue from {ages[0]} to {ages[^1]}. "
                + "Any other takes the select rates of the nearest of those."
        );
        return Enumerable
            .Range(youngest, oldest - youngest + 1)
            .ToDictionary(age => age, age => select[ages.MinBy(listed => Math.Abs(listed - age))]);
    }

    private void WarnOfJump(LifeTable table)
    {
        double jump = Typical(table.Select, (age, rates) => RateAt(table, age + rates.Length) / rates[^1]);
        if (jump is > LargestUsualJump or < 1 / LargestUsualJump)
        {
            Warnings.Add(
                $"In {fileName}, the first ultimate rate of a life is typically {jump:G2} times its last select rate. "
                    + "Check which age each is listed by, and set select_by or ultimate_by."
            );
        }
    }
}
