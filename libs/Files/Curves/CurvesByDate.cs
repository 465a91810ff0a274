using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Curves;

/// <summary>A column for each maturity and a row for each date, as the US Treasury publishes its par yields.</summary>
internal sealed class CurvesByDate
{
    private const int MostRows = 100_000;
    private const int RowsLookedAt = 5;

    /// <summary>A weekend and a holiday may come between the last curve and a valuation date.</summary>
    private const int LongestBreak = 5;

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly CurveSettings settings;
    private readonly Headings header;
    private readonly (int Column, Tenor Tenor)[] tenors;
    private readonly int dateColumn;

    /// <param name="headerRow">Its place among the rows to come.</param>
    public CurvesByDate(TableReader table, int headerRow, FileFaults faults, CurveSettings settings)
    {
        this.table = table;
        this.faults = faults;
        this.settings = settings;
        header = new Headings(table.Peek(headerRow)!, faults);
        tenors =
        [
            .. header
                .Named.Where(column => Tenor.Parse(header[column]) is not null)
                .Select(column => (column, Tenor.Parse(header[column])!.Value)),
        ];
        Row[] firstRows = [.. table.Peek(headerRow + 1, RowsLookedAt)];
        dateColumn = header
            .Named.Except(tenors.Select(each => each.Column))
            .FirstOrDefault(column => firstRows.Any(row => row.HasDate(column)), -1);
        table.StartAt(headerRow + 1);
    }

    /// <summary>Its own headings are "1 Mo" and "10 Yr".</summary>
    private bool IsTreasurys => header.Matching("3 Mo").Length > 0 && header.Matching("10 Yr").Length > 0;

    public QuotedCurve Read()
    {
        if (settings.Column is not null)
        {
            throw faults.Fatal(header.Line, "column is set, but each column is a maturity; set date to choose a row");
        }

        Row[] rows = [.. table.Peek(0, MostRows + 1)];
        if (rows.Length is 0 or > MostRows)
        {
            throw faults.Fatal(header.Line, $"there must be from 1 to {MostRows:N0} rows of yields under the header");
        }

        List<string> warnings = [];
        var (line, source) = dateColumn >= 0 ? Choose(rows, warnings) : Only(rows);
        YieldBasis? basis = settings.Basis ?? tenors[0].Tenor.Basis ?? (IsTreasurys ? YieldBasis.Par : null);
        var curve = new QuotedCurve(
            basis ?? throw faults.Fatal(header.Line, Yields.BasisAdvice),
            settings.InPercent ?? (IsTreasurys || tenors[0].Tenor.InPercent),
            source
        );
        curve.Warnings.AddRange(warnings);
        while (table.Next() && table.Line != line) { }

        if (table.Width > header.Count)
        {
            throw faults.Fatal(line, FileFaults.TooWide(table.Width, header.Count));
        }

        foreach (
            var (column, tenor) in tenors.Where(each =>
                (each.Tenor.Basis ?? curve.Basis) == curve.Basis
                || tenors.All(other => other.Tenor.Basis != curve.Basis)
            )
        )
        {
            curve.Add(tenor.Years, table, header, column, faults);
        }

        // The Treasury's own files have gaps between maturities, but one at the long end moves a liability.
        double longest = tenors.Max(each => each.Tenor.Years);
        if (curve.Points.All(point => point.Years < longest))
        {
            curve.Warnings.Add(
                $"{faults.Name} has no yield for {longest:0.##} years on line {line}, "
                    + "so the curve is flat beyond the longest maturity that has one."
            );
        }

        return curve;
    }

    private (int Line, string Source) Only(Row[] rows) =>
        rows.Length == 1 && settings.Date is null
            ? (rows[0].Line, "from its one row")
            : throw faults.Fatal(header.Line, "no column gives each row's date, so no row can be chosen");

    private (int Line, string Source) Choose(Row[] rows, List<string> warnings)
    {
        (DateOnly Date, int Line)[] dated = [.. Dates(rows).OrderBy(each => each.Date)];
        DateOnly? wanted = settings.Date ?? settings.AsOf;
        (DateOnly Date, int Line) found = dated.LastOrDefault(each => !(each.Date > wanted));
        int daysBefore = wanted?.DayNumber - found.Date.DayNumber ?? 0;
        if (found.Line == 0 || daysBefore > (settings.Date is null ? LongestBreak : 0))
        {
            string origin = settings.Date is null ? $", which is book.as_of, or the {LongestBreak} days before" : "";
            string nearest = found.Line == 0 ? "" : $"; the last before it is {found.Date:yyyy-MM-dd}";
            throw faults.Fatal(
                $"it has no curve for {wanted:yyyy-MM-dd}{origin}{nearest}. It runs from {dated[0].Date:yyyy-MM-dd} "
                    + $"to {dated[^1].Date:yyyy-MM-dd}; set date to one of its days"
            );
        }

        if (dated.Where(each => each.Date == found.Date).ToArray() is [var first, var second, ..])
        {
            throw faults.Fatal(second.Line, $"{found.Date:yyyy-MM-dd} is also on line {first.Line}");
        }

        if (wanted is null && dated.Length > 1)
        {
            warnings.Add(
                $"{faults.Name} has curves for {dated.Length:N0} dates, and the latest is used: "
                    + $"{found.Date:yyyy-MM-dd}. Set market.curve.date to choose one."
            );
        }

        return (found.Line, $"of {found.Date:yyyy-MM-dd}");
    }

    private List<(DateOnly Date, int Line)> Dates(Row[] rows)
    {
        var order = new DateOrder(table);
        DateText?[] texts = [.. rows.Select(row => order.Observe(row.Cell(dateColumn)))];
        List<(DateOnly, int)> dates = [];
        foreach (var (row, text) in rows.Zip(texts))
        {
            // The Treasury writes the month first, which is also how a doubtful date is resolved.
            if (text is { } doubtful && !IsTreasurys && order.Ambiguity(doubtful) is { } ambiguity)
            {
                throw faults.Fatal(row.Line, ambiguity);
            }

            if (text is { } written && order.Resolve(written, DateTime.UtcNow.Year + 1) is { } day)
            {
                dates.Add((day, row.Line));
            }
            else if (
                tenors.Any(each => row.Glance(each.Column) is not null) && !RowLabels.IsSummary(row.Cell(dateColumn))
            )
            {
                faults.Add(
                    row.Line,
                    $"{header.Place(dateColumn)} must be a date, not {FileFaults.Quote(row.Cell(dateColumn))}"
                );
            }
        }

        faults.ThrowIfAny();
        return dates;
    }
}
