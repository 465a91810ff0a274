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

    /// <summary>Null if the file has faults.</summary>
    public InforceFile? File { get; private init; }

    public IReadOnlyList<string> Faults { get; private init; } = [];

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
        var (columns, productColumn) = ReadTop(table, faults, settings);
        try
        {
            InforceFile file = InforceFile.Read(open, name, settings, cancellation);
            IEnumerable<string> codes = file.Rows.OrderBy(row => row.Line).Select(row => row.Product);
            return new InforceSurvey(columns, Count(codes)) { File = file };
        }
        catch (BadFileException bad)
        {
            // The products can still be listed, so that the mapping can be finished.
            IEnumerable<string> codes = productColumn is { } column ? CellsOf(table, column) : [];
            return new InforceSurvey(columns, Count(codes)) { Faults = bad.Faults };
        }
    }

    /// <summary>Reads only the top of the file.</summary>
    /// <exception cref="BadFileException">It is not a table.</exception>
    public static SurveyedColumn[] ReadColumns(
        Func<Stream> open,
        string name,
        InforceSettings settings,
        CancellationToken cancellation = default
    )
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        return ReadTop(table, faults, settings).Columns;
    }

    /// <summary>Leaves the table at its first policy.</summary>
    private static (SurveyedColumn[] Columns, int? ProductColumn) ReadTop(
        TableReader table,
        FileFaults faults,
        InforceSettings settings
    )
    {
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
        InforceColumns? columns = ColumnsOf(header, faults.Name, settings);
        Row[] samples = [.. table.Peek(0, SampleRows)];
        SurveyedColumn Surveyed(int column) =>
            new(
                header.Label(column),
                [.. samples.Select(row => FileFaults.Quote(row.Cell(column))[1..^1])],
                [.. InforceFields.All.Where(field => columns?[field].Contains(column) == true)]
            );
        int? productColumn = columns?[InforceField.Product] is [var only] ? only : null;
        return ([.. header.Named.Take(MostColumns).Select(Surveyed)], productColumn);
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

    private static IEnumerable<string> CellsOf(TableReader table, int column)
    {
        while (table.Next())
        {
            yield return table[column].ToString();
        }
    }

    private static OrderedDictionary<string, int> Count(IEnumerable<string> codes)
    {
        // A product's name matches whatever its case.
        var rows = new OrderedDictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        foreach (string code in codes)
        {
            bool hasRoom = rows.Count < MostProducts || rows.ContainsKey(code);
            if (code.Length is > 0 and <= InforceFile.LongestLabel && hasRoom)
            {
                rows[code] = rows.GetValueOrDefault(code) + 1;
            }
        }

        return rows;
    }
}
