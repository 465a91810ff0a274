using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Parquet;
using Parquet.Schema;
using SpreadCheetah;

namespace Nestor.Files.Tables;

public enum TableFormat
{
    Csv,
    Xlsx,
    Parquet,
}

/// <summary>Writes a table a page at a time. Numbers keep every digit, and text never becomes a formula.</summary>
public static partial class TableWriter
{
    private const int SheetRows = 1 << 20;
    private const int GroupCells = 1 << 20;

    /// <summary>These hold users' own labels, which stay text even where they look like numbers.</summary>
    private static readonly string[] LabelColumns = ["scenario", "plan", "policy", "product", "note"];

    /// <summary>These count, and are joined on, so a typed file holds them as integers.</summary>
    private static readonly string[] CountingColumns = ["period", "year", "regime"];

    /// <summary>By the ending of a file's name; CSV for any other.</summary>
    public static TableFormat FormatOf(string name) =>
        Path.GetExtension(name).ToLowerInvariant() switch
        {
            ".xlsx" => TableFormat.Xlsx,
            ".parquet" => TableFormat.Parquet,
            _ => TableFormat.Csv,
        };

    public static Task WriteAsync(Stream stream, TableFormat format, IEnumerable<string[]> rows) =>
        WriteAsync(stream, format, new[] { rows }.ToAsyncEnumerable());

    /// <param name="pages">
    /// The first row of all is the header. A column is of numbers if it is so on the first page.
    /// </param>
    public static Task WriteAsync(Stream stream, TableFormat format, IAsyncEnumerable<IEnumerable<string[]>> pages) =>
        format switch
        {
            TableFormat.Xlsx => WriteWorkbookAsync(stream, pages),
            TableFormat.Parquet => WriteParquetAsync(stream, pages),
            _ => WriteCsvAsync(stream, pages),
        };

    private static double? NumberIn(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : null;

    private static Type TypeOf(string column, IEnumerable<string> cells) =>
        LabelColumns.Contains(column) || cells.Any(cell => cell.Length > 0 && NumberIn(cell) is null) ? typeof(string)
        : CountingColumns.Contains(column) && cells.All(cell => cell.Length == 0 || int.TryParse(cell, out _))
            ? typeof(int?)
        : typeof(double?);

    private static async Task WriteCsvAsync(Stream stream, IAsyncEnumerable<IEnumerable<string[]>> pages)
    {
        await foreach (IEnumerable<string[]> page in pages)
        {
            await stream.WriteAsync(Encoding.UTF8.GetBytes(CsvText.Table(page)));
        }
    }

    /// <summary>A table longer than a sheet goes on in the next, under its header again.</summary>
    private static async Task WriteWorkbookAsync(Stream stream, IAsyncEnumerable<IEnumerable<string[]>> pages)
    {
        await using Spreadsheet book = await Spreadsheet.CreateNewAsync(stream);
        string[]? header = null;
        int sheets = 0;
        await foreach (string[] row in pages.SelectMany(page => page))
        {
            if (header is null || book.NextRowNumber > SheetRows)
            {
                await book.StartWorksheetAsync(++sheets == 1 ? "Table" : $"Table {sheets}");
                await book.AddRowAsync((header ??= row).Select(name => TextCell(name)).ToArray());
            }

            if (row != header)
            {
                await book.AddRowAsync(row.Select(Cell).ToArray());
            }
        }

        await book.FinishAsync();

        DataCell Cell(string text, int column) =>
            text.Length == 0 ? default
            : NumberIn(text) is { } number
            && (!LabelColumns.Contains(header[column]) || (text.Length < 16 && $"{number}" == text))
                ? new DataCell(number)
            : TextCell(text);
    }

    /// <summary>A workbook reads _x0041_ as the letter A, unless its underscore is escaped in the same way.</summary>
    private static DataCell TextCell(string text) => new(EscapeStart().Replace(text, "_x005F_"));

    [GeneratedRegex("_(?=x[0-9A-Fa-f]{4}_)")]
    private static partial Regex EscapeStart();

    private static async Task WriteParquetAsync(Stream stream, IAsyncEnumerable<IEnumerable<string[]>> pages)
    {
        List<string[]> rows = [];
        ParquetWriter? writer = null;
        DataField[] fields = [];
        await foreach (IEnumerable<string[]> page in pages)
        {
            rows.AddRange(page);
            if (writer is null)
            {
                string[] header = rows[0];
                rows.RemoveAt(0);
                fields =
                [
                    .. header.Select(
                        (name, column) =>
                            new DataField(
                                header.Take(column).Contains(name) ? $"{name}_{column + 1}" : name,
                                TypeOf(name, rows.Select(row => row[column]))
                            )
                    ),
                ];
                writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
            }

            if (rows.Count * fields.Length >= GroupCells)
            {
                await WriteGroupAsync();
            }
        }

        if (rows.Count > 0)
        {
            await WriteGroupAsync();
        }

        if (writer is not null)
        {
            await writer.DisposeAsync();
        }

        async Task WriteGroupAsync()
        {
            using ParquetRowGroupWriter group = writer!.CreateRowGroup();
            foreach (var (column, field) in fields.Index())
            {
                await (
                    field.ClrType == typeof(double)
                        ? group.WriteAsync<double>(
                            field,
                            rows.Select(row => NumberIn(row[column])).ToArray().AsMemory()
                        )
                    : field.ClrType == typeof(int)
                        ? group.WriteAsync<int>(
                            field,
                            rows.Select(row => (int?)NumberIn(row[column])).ToArray().AsMemory()
                        )
                    : group.WriteAsync(field, rows.Select(row => row[column]).ToArray())
                );
            }

            rows.Clear();
        }
    }
}
