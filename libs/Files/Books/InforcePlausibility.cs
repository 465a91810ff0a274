using MathNet.Numerics.Statistics;
using Nestor.Files.Scenarios;
using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>Checks that the figures of an in-force file look like what they were taken for.</summary>
/// <param name="rows">In the file's order.</param>
internal sealed class InforcePlausibility(
    List<InforceRow> rows,
    Headings header,
    InforceColumns columns,
    string fileName,
    int monthsInPeriod
)
{
    /// <summary>
    /// A guarantee is seldom further than this from its fund, and the nearest wrong unit is a hundred times off.
    /// </summary>
    private const double MostMoneyRatio = 50;

    /// <summary>Terms in years stop at about this, and few books have none longer in months.</summary>
    private const double LongTermInYears = 45;

    /// <param name="longestTerm">Of the spec's products, in periods; null if one has none.</param>
    public IEnumerable<string> Warnings(int? longestTerm) =>
        new[]
        {
            TotalRow(),
            MoneyRatio(),
            GroupTotals(),
            Empty(InforceField.MaturityDate, InforceField.Remaining, InforceField.Term),
            Empty(InforceField.BirthDate, InforceField.Age, InforceField.IssueAge),
            Empty(InforceField.GrossFee, InforceField.NetFee, InforceField.BaseFee),
            TimeUnit(InforceField.Term, null),
            TimeUnit(InforceField.Remaining, longestTerm),
            TimeUnit(InforceField.Elapsed, longestTerm),
        }.OfType<string>();

    private string? TotalRow()
    {
        double last = rows[^1][InforceField.Fund] ?? 0;
        double above = rows.Sum(row => row[InforceField.Fund] ?? 0) - last;
        bool isSum = rows.Count > 3 && Math.Abs(above - last) < 1e-6 * last;
        return isSum
            ? $"In {fileName}, the fund on line {rows[^1].Line} is the sum of those above. "
                + "If that row is a total, delete it."
            : null;
    }

    /// <param name="fields">Any of these would give the same thing.</param>
    private string? Empty(params InforceField[] fields)
    {
        int[] present = [.. fields.SelectMany(field => columns[field])];
        InforceField[] figures = [.. fields.Intersect(InforceFields.Figures)];
        if (present.Length == 0 || rows.Any(row => figures.Any(field => row[field] is not null)))
        {
            return null;
        }

        return $"{header.List(present)} in {fileName} is empty on every row, so the product's is used. "
            + "To mean that, list it under book.ignore.";
    }

    private string? GroupTotals()
    {
        // A fund that is headed as a total may only be the sum of the subaccounts, so the guarantee must be so too.
        bool NamesTotal(InforceField field) =>
            columns[field]
                .Any(column => Headings.Words(header.FullName(column)).Any(word => word is "total" or "aggregate"));
        if (!NamesTotal(InforceField.Guarantee) || !rows.Any(row => row[InforceField.Count] > 1))
        {
            return null;
        }

        return $"{header.List([.. columns[InforceField.Fund], .. columns[InforceField.Guarantee]])} in {fileName} "
            + "are taken as those of one policy, and multiplied by "
            + $"{header.List(columns[InforceField.Count])}. If they are the totals of a group, "
            + "set book.columns.count to none.";
    }

    private string? MoneyRatio()
    {
        double ratio = rows.Select(row => row[InforceField.Guarantee] / row[InforceField.Fund] ?? 0)
            .Where(each => each > 0 && double.IsFinite(each))
            .Median();
        if (!(ratio is > MostMoneyRatio or < 1 / MostMoneyRatio))
        {
            return null;
        }

        return $"In {fileName}, the guarantee is typically {ratio:#,0.#####} times the fund. "
            + "Is one of them in thousands, or a percentage? "
            + "Both are used as amounts of money; a heading such as 'Fund ($000)' gives a column its unit.";
    }

    /// <summary>
    /// A time under its field's own name is in periods, but people write years under those names too.
    /// </summary>
    /// <param name="longestTerm">What the time must fit into, where the rows have no term.</param>
    private string? TimeUnit(InforceField field, int? longestTerm)
    {
        double[] times = [.. rows.Select(row => row[field]).OfType<double>()];
        bool datesDecide =
            columns[field == InforceField.Elapsed ? InforceField.IssueDate : InforceField.MaturityDate].Length > 0;
        if (!columns.IsUnitAssumed(field) || datesDecide || !times.Any(time => time > 0))
        {
            return null;
        }

        string? likely =
            monthsInPeriod == 12
                ? LooksLikeMonths(times, longestTerm)
                    ? "month"
                    : null
                : LooksLikeYears(field, times, longestTerm)
                    ? "year"
                    : null;
        if (likely is null)
        {
            return null;
        }

        string period = ScenarioTable.UnitName(monthsInPeriod);
        return $"{header.List(columns[field])} in {fileName} runs from {times.Min():0.##} to {times.Max():0.##}, "
            + $"and is read in {period}s, the contract's period. "
            + $"If it is in {likely}s, set book.units.{field.UnitSetting()} to {likely}; if not, set that to {period}.";
    }

    private static bool LooksLikeMonths(double[] times, int? longestTerm) =>
        times.Median() > 2 * LongTermInYears || (longestTerm is null && times.All(time => time % 12 == 0));

    private bool LooksLikeYears(InforceField field, double[] times, int? longestTerm)
    {
        int perYear = 12 / monthsInPeriod;
        if (times.Max() > LongTermInYears || times.All(time => time % perYear == 0 && perYear == 12))
        {
            return false;
        }

        // Read as years, each must still fit into its term.
        return field == InforceField.Term
            || rows.All(row => !(row[field] * perYear > (row[InforceField.Term] ?? longestTerm)));
    }
}
