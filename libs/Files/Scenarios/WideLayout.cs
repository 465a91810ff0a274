using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>
/// A row for each scenario, or a column for each, with or without labels along the top and down the side.
/// The American Academy of Actuaries' generator writes rows with no labels.
/// </summary>
internal sealed partial class WideLayout
{
    private const int Sampled = 30;

    /// <summary>
    /// With more columns than this, a label that repeats is more likely a slip than a sign of the long layout.
    /// </summary>
    private const int MostSeries = 3;

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly string? series;
    private readonly Row? header;
    private readonly Row first;
    private readonly bool byColumn;
    private readonly bool hasSide;

    /// <summary>
    /// The column of labels, and how many columns come before the figures. pandas writes its index first, and a date
    /// may follow a count.
    /// </summary>
    private readonly int labelAt;
    private readonly int side;

    /// <param name="data">The place, among the rows to come, of the first that is mostly numbers.</param>
    public WideLayout(TableReader table, int data, FileFaults faults, ScenarioSettings settings)
    {
        this.table = table;
        this.faults = faults;
        series = settings.Series;
        data += Counts(table.Peek(data)!) && table.Peek(data + 1) is not null ? 1 : 0;
        Row[] rows = [.. table.Peek(data, Sampled)];
        first = rows[0];
        Row? above = data > 0 ? table.Peek(data - 1) : null;
        bool dated = rows.All(row => row.Glance(0) is null && DateText.Parse(row.Cells[0]) is not null);
        bool labelled =
            rows.All(row => row.Glance(0) is null && !IsFigure(row, 0))
            || (rows.Length > 1 && first.Width > 1 && AreNumbering(rows));

        // R leaves out the corner of a header.
        header =
            above is { Width: > 1 } && labelled && above.Width == first.Width - 1 && above.Cells.All(TimeAxis.IsLabel)
                ? above with
                {
                    Cells = ["", .. above.Cells],
                }
            : above is { Width: > 1 }
            && (
                above.Width == first.Width
                || IsCorner(above.Cells[0])
                || above.Cells.Skip(1).All(cell => above.Width > 2 && TimeAxis.IsLabel(cell))
            )
                ? above
            : null;
        TitleRows = data - (header is null ? 0 : 1);
        labelAt = header?.Cells is [var outer, var second, _, ..] && IsRowCounter(outer) && IsCorner(second) ? 1 : 0;
        string corner = header?.Cells[labelAt] ?? "";
        hasSide =
            header is not null
                && (
                    corner.Length == 0
                    || IsCorner(corner)
                    || (!TimeAxis.IsLabel(corner) && TimeAxis.IsLabel(header.Cells[1]))
                )
            || labelled;
        side = !hasSide
            ? 0
            : labelAt + Math.Max(header?.Cells.Skip(labelAt).SkipLast(1).TakeWhile(IsCorner).Count() ?? 0, 1);
        if (
            header is null
            && settings.Layout is null
            && rows.Length > 3
            && rows.All(row => row.Width is 3 or 4 && row.Glance(0) % 1 == 0 && row.Glance(1) % 1 == 0)
            && rows.DistinctBy(row => row.Glance(1)).Count() > 1
        )
        {
            throw faults.Fatal(
                first.Line,
                "this looks like a row for each scenario and period, with no header; "
                    + "add one such as scenario,period,growth"
            );
        }

        byColumn = settings.Layout is { } layout
            ? layout == Layout.Columns
            : !Is(corner, LongLayout.ScenarioNames)
                && (
                    Is(corner, LongLayout.PeriodNames)
                    || dated
                    || header?.Cells.Skip(1).All(ScenarioHeading().IsMatch) == true
                    || StartsAlongTheTop(rows)
                );
        table.StartAt(data);
    }

    public int TitleRows { get; }

    /// <summary>
    /// A broken first scenario is still a scenario, and must be refused rather than passed over as a title.
    /// </summary>
    public static bool IsData(Row row) =>
        row.Width > 1
            ? 2
                * Enumerable
                    .Range(1, row.Width - 1)
                    .Count(column => row.Cells[column].Length > 0 && IsFigure(row, column))
                >= row.Width - (row.Glance(0) is null && !TimeAxis.IsLabel(row.Cells[0]) ? 0 : 1)
                && !row.Cells[0].EndsWith(':')
            : row.Cells[0].Split(' ') is { Length: > 2 } words
                && words.All(word => NumberText.Parse(word, '.').IsNumber);

    [MethodImpl(AggressiveOptimization)]
    public void Read(ScenarioGrid grid)
    {
        int width = header?.Width ?? first.Width;
        bool timed = byColumn
            ? hasSide
            : header is not null
                && header.Cells.Skip(side).All(cell => TimeAxis.IsLabel(cell) && !MadeUpHeading().IsMatch(cell));
        int[] columns =
            series is null ? [.. Enumerable.Range(side, width - side)]
            : byColumn && header is not null ? [new Headings(header, faults).Find("series", series)]
            : throw faults.Fatal(
                first.Line,
                "series is set, but the file has a row for each scenario, and so one series"
            );
        int line = header?.Line ?? first.Line;
        if (
            !byColumn
            && header is not null
            && columns.Where(column => !TimeAxis.IsLabel(header.Cells[column])).ToArray() is [var odd, ..] others
            && 3 * others.Length <= columns.Length
        )
        {
            throw faults.Fatal(
                line,
                $"column {odd + 1} ({FileFaults.Quote(header.Cells[odd])}) is not a period, "
                    + "as the others are; remove it"
            );
        }

        int[] across =
        [
            .. columns.Select(column =>
                byColumn
                    ? grid.Scenario(header?.Cells[column] ?? $"{column + 1 - side}", line, column)
                    : grid.Times.Find(timed ? header!.Cells[column] : $"{column - side}", line, column)
            ),
        ];
        faults.ThrowIfAny();
        Describe(grid, timed, columns);
        for (int count = 1; table.Next(); count++)
        {
            ReadOnlySpan<char> label = hasSide ? table[labelAt] : $"{count}";
            if (hasSide && (byColumn ? grid.PassesOverSummary([], label) : grid.PassesOverSummary(label, "0")))
            {
                continue;
            }

            if (table.Width != width && (table.Width > width || count > 1 || !byColumn))
            {
                faults.Add(
                    table.Line,
                    $"the rows differ in length: this one has {table.Width} cells, "
                        + $"and line {line} has {width}"
                        + $"{(table.Width > width ? "; is a comma inside a number?" : "")}"
                );
                continue;
            }

            int down = byColumn
                ? grid.Times.Find(label, table.Line, labelAt)
                : grid.Scenario(label, table.Line, labelAt);
            if (
                down >= 0
                && columns.Length is > 0 and <= MostSeries
                && grid.Has(byColumn ? across[0] : down, byColumn ? down : across[0])
            )
            {
                throw LongLayoutLacks(label);
            }

            for (
                int i = 0;
                down >= 0
                    && i < columns.Length
                    && grid.Put(
                        byColumn ? across[i] : down,
                        byColumn ? down : across[i],
                        grid.Number(columns[i]),
                        columns[i]
                    );

            )
            {
                i++;
            }
        }
    }

    private static bool Is(string heading, string[] names) =>
        names.Any(name => Headings.Key(name) == Headings.Key(heading));

    private static bool IsCorner(string heading) =>
        Is(heading, [.. LongLayout.ScenarioNames, .. LongLayout.PeriodNames, "id"]);

    /// <summary>What pandas calls the numbers that it gives the rows.</summary>
    private static bool IsRowCounter(string heading) => heading is "" or "index" or "level_0" or "Unnamed: 0";

    private static bool IsFigure(Row row, int column) =>
        row.Glance(column) is not null
        || NumberText.IsMissing(row.Cells[column])
        || row.Cells[column] is ['#', .., '!' or '?'];

    /// <summary>
    /// Whether a row of numbers is a header: 0, 1, 2, or anything after a corner that is named or empty.
    /// </summary>
    private static bool Counts(Row row)
    {
        int from = row.Glance(0) is null ? 1 : 0;
        return IsCorner(row.Cells[0])
            || (row.Cells is [var outer, var second, ..] && IsRowCounter(outer) && IsCorner(second))
            || InYears(12)
            || InYears(4)
            || (
                row.Width - from >= 3
                && (row.Glance(from) is 0 or 1 || (row.Cells[0].Length == 0 && row.Glance(1) > 1800))
                && Enumerable
                    .Range(from, row.Width - from)
                    .All(column => row.Glance(column) == row.Glance(from) + column - from)
            );

        bool InYears(double steps) =>
            row.Width - from > 4
            && Enumerable
                .Range(from, row.Width - from)
                .All(column => row.Glance(column) - ((column - from) / steps) is > -0.006 and < 0.006);
    }

    /// <summary>Whether the first column holds whole numbers that all differ, as no figures do.</summary>
    private static bool AreNumbering(Row[] rows) =>
        rows.All(row => row.Glance(0) is { } number && double.IsInteger(number))
        && rows.DistinctBy(row => row.Glance(0)).Count() > Math.Max(rows.Length - 2, 1)
        && (rows.Min(row => row.Glance(0)) <= 1 || rows.Any(row => row.Glance(row.Width - 1) % 1 != 0));

    /// <summary>
    /// Whether the first row is the same throughout and the first column is not, as when every column starts from 1 or
    /// 100.
    /// </summary>
    private bool StartsAlongTheTop(Row[] rows)
    {
        return first.Width > side + 1
            && first.Glance(side) is not null
            && rows.Length > 2
            && Enumerable.Range(side, first.Width - side).All(column => first.Glance(column) == first.Glance(side))
            && 2 * rows.Skip(1).Count(row => row.Glance(side) != first.Glance(side)) > rows.Length;
    }

    [GeneratedRegex(@"^(scenario|scen|scn|path|trial|sim|simulation|run|s)[\s_.#-]*[0-9]+$", RegexOptions.IgnoreCase)]
    private static partial Regex ScenarioHeading();

    /// <summary>What R, pandas and Excel call the columns of a table that had no header.</summary>
    [GeneratedRegex(@"^(v|x|c|col|column|unnamed:)[\s_.]*[0-9]+$", RegexOptions.IgnoreCase)]
    private static partial Regex MadeUpHeading();

    private BadFileException LongLayoutLacks(ReadOnlySpan<char> label)
    {
        var (repeated, missing) = byColumn ? ("period", "scenario") : ("scenario", "period");
        return faults.Fatal(
            table.Line,
            $"{repeated} {FileFaults.Quote(label)} is repeated. If each row is one period of one scenario, "
                + $"the column for the {missing} is missing: "
                + $"add a {missing} column, or set {missing}_column to its heading"
        );
    }

    private void Describe(ScenarioGrid grid, bool timed, int[] columns)
    {
        grid.Times.Labelled = timed;
        grid.Times.Heading = byColumn && hasSide ? header?.Cells[labelAt] ?? "" : "";
        grid.Heading =
            header is null ? ""
            : byColumn == (columns.Length == 1) ? header.Cells[columns[^1]]
            : "";
        grid.Notes.Add(
            $"one {(byColumn ? "column" : "row")} a scenario"
                + $"{(hasSide && header is null ? $", with {(byColumn ? "the periods" : "ids")} in column 1" : "")}"
                + $"{(series is null ? "" : $", from {FileFaults.Quote(series)} alone")}"
        );
        if (side > 1)
        {
            grid.Notes.Add($"of the first {side} columns, only {FileFaults.Quote(header!.Cells[labelAt])} is used");
        }

        if (
            byColumn
            && header is not null
            && columns.Length > 1
            && columns.Where(column => IsRowCounter(header.Cells[column])).ToArray() is [var counter, ..]
        )
        {
            grid.Warnings.Add(
                $"{FileFaults.Quote(header.Cells[counter])} in {faults.Name} is used as a scenario like the "
                    + "others. If it only numbers the rows, remove it."
            );
        }

        if (header is not null && !byColumn && !timed && !MadeUpHeading().IsMatch(header.Cells[^1]))
        {
            grid.Warnings.Add(
                $"{faults.Name}:{header.Line}: this row is taken for a header, "
                    + "but it does not name periods, so the columns are used in their order. "
                    + "If each column is a scenario, set layout to columns."
            );
        }
    }
}
