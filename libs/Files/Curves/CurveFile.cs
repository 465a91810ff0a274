using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Curves;

/// <summary>What decides the cases that a curve's file leaves open. Null is for the reader to find out.</summary>
public sealed record CurveSettings
{
    public TableSettings Table { get; init; } = new();

    /// <summary>The row of a file that has one for each date.</summary>
    public DateOnly? Date { get; init; }

    /// <summary>The valuation date, which stands in for that. The last row on or before it is taken.</summary>
    public DateOnly? AsOf { get; init; }

    /// <summary>The column of a file that has one for each curve.</summary>
    public string? Column { get; init; }

    public YieldBasis? Basis { get; init; }

    public bool? InPercent { get; init; }
}

/// <summary>A yield curve from a user's file, as zero rates.</summary>
public sealed record CurveFile(ZeroCurve Curve, string Description, IReadOnlyList<string> Warnings)
{
    private const int MostPoints = 400;

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static CurveFile Read(Func<Stream> open, string name, CurveSettings settings)
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults, settings.Table);
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        int across = Array.FindIndex(top, row => row.Cells.Count(cell => Tenor.Parse(cell) is not null) >= 2);
        QuotedCurve quoted =
            across >= 0
                ? new CurvesByDate(table, across, faults, settings).Read()
                : CurvesByColumn.Read(table, top, faults, settings);
        faults.ThrowIfAny();

        (double Years, double Yield)[] points = [.. quoted.Points.OrderBy(point => point.Years)];
        if (points.Length is 0 or > MostPoints || points.DistinctBy(point => point.Years).Count() < points.Length)
        {
            throw faults.Fatal(
                $"a curve needs from 1 to {MostPoints} yields, each of its own maturity, "
                    + $"and this has {points.Length:N0}"
            );
        }

        if (quoted.InPercent && points.All(point => Math.Abs(point.Yield) < 0.0025))
        {
            quoted.Warnings.Add(
                $"The yields in {name} are read as percentages, and none is above 0.25%. "
                    + "If they are decimals, set yield_unit to decimal."
            );
        }

        var quotes = new YieldQuotes([.. points.Select(point => point.Years)], quoted.Basis);
        string description =
            $"{points.Length} {quoted.Basis.Name()}{(quoted.InPercent ? " in percent" : "")}, "
            + $"from {points[0].Years:0.##} to {points[^1].Years:0.##} years, {quoted.Source}; {table.Description}";
        return new CurveFile(quotes.ToCurve([.. points.Select(point => point.Yield)]), description, quoted.Warnings);
    }
}

/// <summary>One curve as a file quotes it, with its yields as decimals.</summary>
/// <param name="Source">Which row or column it is from.</param>
internal sealed record QuotedCurve(YieldBasis Basis, bool InPercent, string Source)
{
    public List<(double Years, double Yield)> Points { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Adds the yield in a cell of the table's row, unless that is empty.</summary>
    public void Add(double years, TableReader table, Headings header, int column, FileFaults faults)
    {
        if (NumberText.IsMissing(table[column]) && table.Glance(column) is null)
        {
            return;
        }

        double scale = InPercent ? 100 : 1;
        string? fault = table.Number(column, out double number, percentScale: scale);
        fault ??= Yields.Fault(number / scale, InPercent);
        if (fault is null)
        {
            Points.Add((years, number / scale));
        }
        else
        {
            throw faults.Fatal(table.Line, $"{header.Place(column)} {fault}");
        }
    }
}
