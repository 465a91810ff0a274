using Nestor.Files.Tables;

namespace Nestor.Files.Books;

/// <summary>A column of an in-force file.</summary>
/// <param name="Samples">Its first cells.</param>
/// <param name="Fields">What it is read as. Empty for a column that is not read.</param>
public sealed record SurveyedColumn(string Heading, string[] Samples, InforceField[] Fields);

/// <summary>What an in-force file holds, as far as that can be told while its mapping is unfinished.</summary>
/// <param name="Products">The rows of each code, for the first <see cref="MostProducts"/>.</param>
public sealed record InforceSurvey(SurveyedColumn[] Columns, OrderedDictionary<string, int> Products)
{
    public const int MostProducts = 100;
    private const int MostColumns = 500;
    private const int SampleRows = 5;

    /// <exception cref="BadFileException">It is not a table.</exception>
    public static InforceSurvey Read(
        Func<Stream> open,
        string name,
        InforceSettings settings,
        CancellationToken cancellation = default
    )
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        if (top.Length == 0)
        {
            throw faults.Fatal("it has no rows");
        }

        // With no heading that is known, the header is the first of the fullest rows.
        int fullest = top.Index().MaxBy(row => row.Item.Filled.Count()).Index;
        StackedHeader stacked = InforceColumns.FindHeader(top, settings, faults)
            ?? StackedHeader.Around(top, fullest, fullest, faults);
        Headings header = stacked.Headings;
        table.StartAt(stacked.Last + 1);
        InforceColumns? columns = ColumnsOf(header, name, settings);
        Row[] samples = [.. table.Peek(0, SampleRows)];
        SurveyedColumn Surveyed(int column) =>
            new(
                header.Label(column),
                [.. samples.Select(row => FileFaults.Quote(row.Cell(column))[1..^1])],
                [.. InforceFields.All.Where(field => columns?[field].Contains(column) == true)]
            );
        return new InforceSurvey(
            [.. header.Named.Take(MostColumns).Select(Surveyed)],
            columns?[InforceField.Product] is [var codes] ? CountCodes(table, codes) : []
        );
    }

    /// <summary>Null where a setting names a column that is not there. Reading the file reports that.</summary>
    private static InforceColumns? ColumnsOf(Headings header, string name, InforceSettings settings)
    {
        try
        {
            return new InforceColumns(header, new FileFaults(name), settings);
        }
        catch (BadFileException)
        {
            return null;
        }
    }

    private static OrderedDictionary<string, int> CountCodes(TableReader table, int column)
    {
        // A product's name matches whatever its case.
        var rows = new OrderedDictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        while (table.Next())
        {
            string code = table[column].ToString();
            bool hasRoom = rows.Count < MostProducts || rows.ContainsKey(code);
            if (code.Length is > 0 and <= InforceFile.LongestLabel && hasRoom)
            {
                rows[code] = rows.GetValueOrDefault(code) + 1;
            }
        }

        return rows;
    }
}
