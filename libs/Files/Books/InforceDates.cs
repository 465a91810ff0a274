using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>
/// Turns an in-force file's dates into ages and periods, once all of them have shown how they are written.
/// </summary>
internal sealed class InforceDates(
    TableReader table,
    Headings header,
    InforceColumns columns,
    FileFaults faults,
    InforceSettings settings
)
{
    private static readonly InforceField[] Fields =
    [
        InforceField.BirthDate,
        InforceField.IssueDate,
        InforceField.MaturityDate,
        InforceField.AsOf,
    ];
    private readonly DateOrder order = new(table);
    private readonly Dictionary<string, DateText?> parsed = [];
    private readonly List<DateText?> cells = [];
    private readonly SortedSet<InforceField> yearsAlone = [];
    private readonly bool any = Fields.Any(field => columns[field].Length > 0);

    public DateOnly? AsOf { get; private set; } = settings.AsOf;

    public IEnumerable<string> Notes => order.Notes;

    /// <summary>Of the table's row.</summary>
    public void Read()
    {
        foreach (InforceField field in any ? Fields : [])
        {
            ReadOnlySpan<char> cell = columns[field] is [var column] ? table[column] : [];
            if (!parsed.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out DateText? date))
            {
                date = parsed[cell.ToString()] = order.Observe(cell.ToString());
            }

            cells.Add(date);
            if (date is not null && cell.Length == "yyyy".Length)
            {
                yearsAlone.Add(field);
            }

            if (date is null && !NumberText.IsMissing(cell))
            {
                faults.Add(
                    table.Line,
                    $"{header.Place(columns[field][0])} must be a date, not {FileFaults.Quote(cell)}"
                );
            }
        }
    }

    /// <summary>Returns warnings.</summary>
    public List<string> Apply(List<InforceRow> rows)
    {
        if (!any)
        {
            return [];
        }

        var own = rows.Select(
                (row, i) => (row.Line, Date: Resolve(rows, i, InforceField.AsOf, DateTime.UtcNow.Year + 5))
            )
            .Where(each => each.Date is not null)
            .DistinctBy(each => each.Date)
            .Take(2)
            .ToList();
        List<string> warnings =
            AsOf is not null && own.Any(each => each.Date != AsOf)
                ? [$"book.as_of is used in place of the valuation date in {faults.Name}, which differs."]
                : [];
        if (AsOf is not null && own.Count > 1)
        {
            warnings =
            [
                $"{faults.Name} has several valuation dates, as on lines {own[0].Line} and {own[1].Line}. "
                    + "Every row is valued at book.as_of, so keep only one row for each policy.",
            ];
        }

        warnings.AddRange(
            yearsAlone.Select(field =>
                $"{header.List(columns[field])} in {faults.Name} gives years alone, and each is read as 1 January."
            )
        );
        DateOnly now = (
            AsOf ??= own switch
            {
                [var only] => only.Date,
                [] => throw faults.Fatal(header.Line, "it has dates, which need a valuation date; set book.as_of"),
                _ => throw faults.Fatal(
                    own[1].Line,
                    $"the valuation date is {own[1].Date:yyyy-MM-dd} here and {own[0].Date:yyyy-MM-dd} on "
                        + $"line {own[0].Line}; keep the rows of one date, "
                        + "or set book.as_of to value every row at one"
                ),
            }
        )!.Value;
        ILookup<InforceField?, int> disagreeing = rows.Index()
            .ToLookup(
                each =>
                    Apply(
                        each.Item,
                        now,
                        Resolve(rows, each.Index, InforceField.BirthDate, now.Year),
                        Resolve(rows, each.Index, InforceField.IssueDate, now.Year + 1),
                        Resolve(rows, each.Index, InforceField.MaturityDate, now.Year + 89)
                    ),
                each => each.Item.Line
            );
        faults.ThrowIfAny();
        return
        [
            .. warnings,
            .. disagreeing
                .Where(each => each.Key is not null)
                .Select(each =>
                    $"In {faults.Name}, {header.List(columns[each.Key!.Value])} disagrees with the dates on "
                    + $"{RowLabels.Lines([.. each])}. The dates are used."
                ),
        ];
    }

    /// <summary>By the calendar, so that an anniversary is a whole number.</summary>
    private static double? Months(DateOnly? from, DateOnly? to) =>
        (12 * (to?.Year - from?.Year)) + (to?.Month - from?.Month) + ((to?.Day - from?.Day) / 31.0);

    /// <summary>Returns the first of the row's own figures that disagrees with its dates.</summary>
    private InforceField? Apply(InforceRow row, DateOnly now, DateOnly? birth, DateOnly? issue, DateOnly? maturity)
    {
        double? elapsed = Months(issue, now) / settings.Months;
        double? remaining = Months(now, maturity) / settings.Months;
        double? age = Months(birth, now) / 12;
        double? issueAge = Months(birth, issue) / 12;

        // A time in whole years is right to within one.
        InforceField? Time(InforceField field, double? periods) =>
            Math.Abs((periods - row[field]) ?? 0)
            > Math.Max(1.05, field == InforceField.Term ? 0 : (double)columns.Months(field) / settings.Months)
                ? field
                : null;
        InforceField? Age(InforceField field, double? years) => years - row[field] is < -1 or > 1 ? field : null;
        InforceField? disagreeing = Time(InforceField.Elapsed, elapsed)
            ?? Time(InforceField.Remaining, remaining)
            ?? Time(InforceField.Term, Months(issue, maturity) / settings.Months)
            ?? Age(InforceField.Age, age)
            ?? Age(InforceField.IssueAge, issueAge);

        // A policy that is not yet issued stays so, however its time is rounded.
        row[InforceField.Elapsed] = elapsed < 0 ? -1 : elapsed ?? row[InforceField.Elapsed];
        row[InforceField.Remaining] = remaining ?? row[InforceField.Remaining];
        (row[InforceField.IssueAge], row[InforceField.Age]) = birth is null
            ? (row[InforceField.IssueAge], row[InforceField.Age])
            : (issueAge, age);
        return disagreeing;
    }

    private DateOnly? Resolve(List<InforceRow> rows, int place, InforceField field, int latestYear)
    {
        if (cells[(Fields.Length * place) + (field - Fields[0])] is not { } date)
        {
            return null;
        }

        if (order.Ambiguity(date) is { } ambiguity)
        {
            throw faults.Fatal(rows[place].Line, ambiguity);
        }

        DateOnly? day = order.Resolve(date, latestYear);
        if (day is null)
        {
            faults.Add(
                rows[place].Line,
                $"{header.Place(columns[field][0])} is a day that does not exist, or is outside 1600 to 2400"
            );
        }

        return day;
    }
}
