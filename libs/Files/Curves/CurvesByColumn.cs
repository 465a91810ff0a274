using Nestor.Files.Tables;
using Nestor.Quant.Rates;

namespace Nestor.Files.Curves;

/// <summary>A row for each maturity and a column for each curve, as EIOPA publishes its risk-free rates.</summary>
internal static class CurvesByColumn
{
    private static readonly string[] MaturityWords =
    [
        "maturity",
        "maturities",
        "tenor",
        "term",
        "year",
        "years",
        "month",
        "months",
        "country",
    ];

    /// <param name="top">The first rows, which have been peeked at.</param>
    public static QuotedCurve Read(TableReader table, Row[] top, FileFaults faults, CurveSettings settings)
    {
        int first = Array.FindIndex(top, row => StartsRates(row) >= 0);
        int headerRow =
            first < 1
                ? -1
                : Array.FindIndex(top, 0, first, row => row.Width >= top[first].Width && !row.Cells[0].EndsWith(':'));
        if (headerRow < 0)
        {
            throw faults.Fatal(
                1,
                "no curve was found; give a header such as years,rate, or a column for each maturity, "
                    + "headed 3m, 1y and so on"
            );
        }

        var header = new Headings(top[headerRow], faults);
        if (settings.Date is not null)
        {
            throw faults.Fatal(
                header.Line,
                "date is set, but each row is a maturity, and the file has no dates; leave it out"
            );
        }

        int firstFigure = StartsRates(top[first]);
        int maturities = header.Named.FirstOrDefault(
            column => Headings.Words(header[column]).Intersect(MaturityWords).Any(),
            firstFigure
        );
        bool HasFigures(int column) => top.Skip(first).Any(row => row.Glance(column) is not null);
        int[] curves = [.. header.Named.Where(column => column != maturities && HasFigures(column))];
        int chosen = settings.Column is not null
            ? header.Find("column", settings.Column)
            : Only(curves, header, faults);

        // EIOPA heads its maturities with the word Country, and its first curve is the euro's.
        bool isEiopas = header.KeyOf(maturities) == "country" || header.Matching("Euro", "Austria").Length == 2;
        YieldBasis? basis = settings.Basis ?? (isEiopas ? YieldBasis.Annual : Tenor.BasisIn(header[chosen]));
        var curve = new QuotedCurve(
            basis ?? throw faults.Fatal(header.Line, Yields.BasisAdvice),
            settings.InPercent ?? HeadingUnit.OfRate(header[chosen]).Factor == 100,
            $"from {header.List([chosen])}"
        );
        double perYear = Headings.Words(header[maturities]).Any(word => word is "month" or "months") ? 12 : 1;
        int firstPoint = Array.FindIndex(top, headerRow + 1, row => IsPoint(row, maturities, chosen));
        table.StartAt(firstPoint < 0 ? first : Math.Min(firstPoint, first));
        int firstGap = 0;
        while (table.Next() && curve.Points.Count <= TableLimits.Columns)
        {
            if (table.Width > header.Count)
            {
                throw faults.Fatal(table.Line, FileFaults.TooWide(table.Width, header.Count));
            }

            double? years = table.Number(maturities, out double number) is null
                ? number / perYear
                : Tenor.Parse(table[maturities].ToString())?.Years;
            if (years is not (>= 0 and <= 200))
            {
                throw faults.Fatal(
                    table.Line,
                    $"{header.Place(maturities)} must be a maturity of up to 200 years, "
                        + $"not {FileFaults.Quote(table[maturities])}"
                );
            }

            int pointsBefore = curve.Points.Count;
            curve.Add(years.Value, table, header, chosen, faults);
            if (curve.Points.Count == pointsBefore && firstGap == 0)
            {
                firstGap = table.Line;
            }
        }

        if (firstGap > 0)
        {
            curve.Warnings.Add(
                $"{faults.Name} has no yield for some maturities, the first on line {firstGap}. "
                    + "The curve is drawn through the others."
            );
        }

        return curve;
    }

    /// <summary>The column of a row's maturity, if figures follow it; else −1.</summary>
    private static int StartsRates(Row row)
    {
        int first = Array.FindIndex(row.Cells, cell => cell.Length > 0);
        bool isMaturity = first >= 0 && (row.Glance(first) is not null || Tenor.Parse(row.Cells[first]) is not null);
        return
            isMaturity
            && Enumerable.Range(first + 1, row.Width - first - 1).Any(column => row.Glance(column) is not null)
            ? first
            : -1;
    }

    /// <summary>
    /// Whether a row is meant as a point, even if it cannot be read. EIOPA's named rows of parameters are not.
    /// </summary>
    private static bool IsPoint(Row row, int maturities, int rates)
    {
        string maturity = row.Cell(maturities);
        if (maturity.Length == 0)
        {
            return row.Glance(rates) is not null;
        }

        return char.IsDigit(maturity[0]);
    }

    private static int Only(int[] curves, Headings header, FileFaults faults) =>
        curves is [var only]
            ? only
            : throw faults.Fatal(
                header.Line,
                $"more than one column could hold the curve; set column to one of {header.List(curves)}"
            );
}
