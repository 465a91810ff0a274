using System.Text.RegularExpressions;

namespace Nestor.Files;

/// <summary>A small table with a header, such as a list of positions, read whole.</summary>
public sealed partial class HeadedTable
{
    private const int MostColumns = 200, MostTitleLines = 50;

    /// <summary>Whether some cell can only be a number with a decimal comma, or else semicolons suggest it and no cell says otherwise.</summary>
    private readonly bool decimalCommas;

    /// <param name="name">For messages.</param>
    /// <exception cref="BadFileException">It is not such a table, or has too many rows.</exception>
    public HeadedTable(Func<Stream> open, string name, string[] required, int mostRows, string[]? optional = null)
    {
        var faults = new FileFaults(name);
        using var reader = new TableReader(open, faults);
        string[] Cells() => reader.Width <= MostColumns ? [.. Enumerable.Range(0, reader.Width).Select(column => reader[column].ToString())] : throw faults.Fatal(reader.Line, $"there are more than {MostColumns} columns");

        // A title, or Excel's line that names the separator, may come first.
        do
        {
            Columns = reader.Next() && reader.Line <= MostTitleLines
                ? [.. Cells().Select(column => Regex.Replace(column.ToLowerInvariant(), @"[\s-]+", "_"))]
                : throw faults.Fatal(1, $"there is no header; it needs {(required.Length > 0 ? "" : "some of ")}the columns {string.Join(", ", required.Length > 0 ? required : optional!.Where(column => !column.Contains('.')))}");
        }
        while (!Columns.Intersect([.. required, .. optional ?? []]).Any());

        HeaderLine = reader.Line;
        if (required.Except(Columns).ToList() is { Count: > 0 } missing)
        {
            throw faults.Fatal(HeaderLine, $"the header has no column {string.Join(" or ", missing)}; it needs {string.Join(", ", required)}");
        }

        while (reader.Next())
        {
            string[] cells = Rows.Count < mostRows ? Cells() : throw faults.Fatal(reader.Line, $"there are more than the limit of {mostRows:N0} rows");
            if (cells.Length > Columns.Length)
            {
                faults.Add(reader.Line, $"this row has {cells.Length} cells, and the header {Columns.Length}; is a comma inside a number?");
            }

            Rows.Add((reader.Line, cells));
        }

        faults.ThrowIfAny();
        decimalCommas = Shows(',') || (reader.Separator == ';' && !Shows('.'));

        bool Shows(char mark) => Rows.SelectMany(row => row.Cells).Any(cell => cell.Contains(mark) && !Grouped().IsMatch(cell.Trim('(', ')')) && TableReader.TryNumber(cell, out _));
    }

    /// <summary>In lower case, with underscores between words.</summary>
    public string[] Columns { get; }

    public int HeaderLine { get; }

    /// <summary>Empty cells at the end of a row are left out.</summary>
    public List<(int Line, string[] Cells)> Rows { get; } = [];

    /// <summary>Returns why a cell is not a number, or null. One whose mark might group thousands is refused, since a guess could be out a thousandfold.</summary>
    public string? TryNumber(string cell, out double number)
    {
        // Accountants put a negative number in brackets.
        string signed = cell is ['(', .. var inside, ')'] ? $"-{inside}" : cell;
        return !TableReader.TryNumber(signed, out number) ? $"must be a number, with no thousands separators, not {FileFaults.Quote(cell)}"
            : Grouped().IsMatch(signed) && cell.Contains(decimalCommas ? '.' : ',') ? $"{FileFaults.Quote(cell)} may have a thousands separator; write it without, or with another number of decimals"
            : null;
    }

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();
}
