using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>A scale of mortality improvement: the yearly fall in the chance of dying, by attained age.</summary>
/// <param name="Sex">Whose it is, where its name says.</param>
public sealed record ImprovementFile(int FirstAge, double[] Rates, Sex? Sex, string Description)
{
    /// <summary>Published scales are within a few percent a year.</summary>
    private const double MostRate = 0.1;

    /// <param name="column">Of a plain table that has several.</param>
    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static ImprovementFile Read(Func<Stream> open, string name, TableSettings settings, string? column)
    {
        var faults = new FileFaults(name);
        if (SoaXml.Read(open, faults) is { } published)
        {
            return Of(published.ScaleRows(), published.Title, "saved as XTbML", faults);
        }

        using var table = new TableReader(open, faults, settings);
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        if (top.Any(row => SoaCsv.StartsRates(row.Cells[0])))
        {
            SoaTable listed = SoaCsv.Read(table, faults);
            return Of(listed.ScaleRows(), listed.Title, table.Description, faults);
        }

        var (rows, heading) = ReadPlain(table, top, column, faults);
        return Of(rows, heading, table.Description, faults);
    }

    private static (List<(int Line, double Age, double Rate)> Rows, string Heading) ReadPlain(
        TableReader table,
        Row[] top,
        string? column,
        FileFaults faults
    )
    {
        int headerRow = Array.FindIndex(top, row =>
            new Headings(row, faults).Matching("age", "attained age", "x").Length > 0 && row.Width > 1
        );
        if (headerRow < 0)
        {
            throw faults.Fatal(1, "no header was found; it needs a column age, and a column of yearly rates");
        }

        var header = new Headings(top[headerRow], faults);
        int ages = header.Find("age", null, "age", "attained age", "x");
        int[] others = [.. header.Named.Where(each => each != ages)];
        int rates = column is null ? header.Only(others, "column") : header.Find("column", column);
        double scale = HeadingUnit.OfRate(header[rates]).Factor ?? 1;
        List<(int, double, double)> rows = [];
        table.StartAt(headerRow + 1);
        while (table.Next() && rows.Count <= RatesByAge.Oldest + 1)
        {
            if (table.Width > header.Count)
            {
                throw faults.Fatal(table.Line, FileFaults.TooWide(table.Width, header.Count));
            }

            double age = PlainSection.AgeIn(table[ages].ToString()) ?? table.Glance(ages) ?? double.NaN;
            if (table.Number(rates, out double rate, percentScale: scale) is { } fault)
            {
                faults.Add(table.Line, $"{header.Place(rates)} {fault}");
            }

            rows.Add((table.Line, age, rate / scale));
        }

        faults.ThrowIfAny();
        return (rows, header[rates]);
    }

    private static ImprovementFile Of(
        IEnumerable<(int Line, double Age, double Rate)> given,
        string title,
        string format,
        FileFaults faults
    )
    {
        (int Line, double Age, double Rate)[] rows = [.. given.OrderBy(row => row.Age)];
        if (rows.Length == 0)
        {
            throw faults.Fatal("it has no rates");
        }

        foreach (var (i, (line, age, rate)) in rows.Index())
        {
            if (!double.IsInteger(age) || age is < 0 or > RatesByAge.Oldest || age != rows[0].Age + i)
            {
                throw faults.Fatal(line, $"a scale needs every whole age once, from 0 to {RatesByAge.Oldest} at most");
            }

            if (!(Math.Abs(rate) <= MostRate))
            {
                throw faults.Fatal(
                    line,
                    $"the rate at age {age} is {rate}, and a yearly improvement is within ±{MostRate}; "
                        + "is this a table of mortality, or are its figures percentages with no % sign?"
                );
            }
        }

        string description =
            $"{FileFaults.Quote(title)}, yearly improvement at ages {rows[0].Age} to {rows[^1].Age}; {format}";
        return new ImprovementFile((int)rows[0].Age, [.. rows.Select(row => row.Rate)], Sexes.In(title), description);
    }
}
