using System.Text.RegularExpressions;

namespace Nestor.Files.Tables;

/// <param name="NotNumber">Why it is not a number, or null.</param>
public readonly record struct TableCell(string Text, double Number, string? NotNumber);

/// <summary>A small table with a header, such as a list of positions, read whole.</summary>
public sealed class HeadedTable
{
    private const int MostColumns = 200;

    /// <param name="name">For messages.</param>
    /// <exception cref="BadFileException">It is not such a table, or has too many rows.</exception>
    public HeadedTable(
        Func<Stream> open,
        string name,
        TableSettings settings,
        string[] required,
        int mostRows,
        string[]? optional = null
    )
    {
        var faults = new FileFaults(name);
        using var reader = new TableReader(open, faults, settings);
        IEnumerable<int> Filled() =>
            reader.Width <= MostColumns
                ? Enumerable.Range(0, reader.Width)
                : throw faults.Fatal(reader.Line, $"there are more than {MostColumns} columns");

        string top = string.Join(
            '\n',
            reader.Peek(0, TableLimits.TitleRows).TakeWhile(row => row.Width <= 2).SelectMany(row => row.Filled)
        );

        // A title, or Excel's line that names the separator, may come first.
        do
        {
            if (!reader.Next() || reader.Line > TableLimits.TitleRows)
            {
                string needed =
                    required.Length > 0
                        ? $"the columns {string.Join(", ", required)}"
                        : $"some of the columns {string.Join(", ", optional!.Where(column => !column.Contains('.')))}";
                throw faults.Fatal(1, $"there is no header; it needs {needed}");
            }

            Columns =
            [
                .. Filled()
                    .Select(column => Regex.Replace(reader[column].ToString().ToLowerInvariant(), @"[\s-]+", "_")),
            ];
        } while (!Columns.Intersect([.. required, .. optional ?? []]).Any());

        HeaderLine = reader.Line;
        if (required.Except(Columns).ToList() is { Count: > 0 } missing)
        {
            throw faults.Fatal(
                HeaderLine,
                $"the header has no column {string.Join(" or ", missing)}; it needs {string.Join(", ", required)}"
            );
        }

        reader.StartAt(0);
        while (reader.Next())
        {
            if (Rows.Count >= mostRows)
            {
                throw faults.Fatal(reader.Line, $"there are more than the limit of {mostRows:N0} rows");
            }

            TableCell[] cells = [.. Filled().Select(Read)];
            if (cells.Length > Columns.Length)
            {
                faults.Add(reader.Line, FileFaults.TooWide(cells.Length, Columns.Length));
            }

            Rows.Add((reader.Line, cells));
        }

        faults.ThrowIfAny();
        MentionOfScale = UnitsInProse.MentionOfScale($"{top}\n{reader.FootnoteText}\n{reader.SheetName}") is { } line
            ? FileFaults.Quote(line)
            : null;
        Format = reader.Format;
        Description = reader.Description;

        TableCell Read(int column)
        {
            string? fault = reader.Number(column, out double number);
            return new TableCell(reader[column].ToString(), number, fault);
        }
    }

    /// <summary>In lower case, with underscores between words.</summary>
    public string[] Columns { get; }

    public int HeaderLine { get; }

    /// <summary>A title or a footnote that speaks of thousands or the like, in quotes; or null.</summary>
    public string? MentionOfScale { get; }

    /// <summary>How the file was saved.</summary>
    public string Format { get; }

    /// <summary>What was passed over under the table, and how the file was saved.</summary>
    public string Description { get; }

    /// <summary>Empty cells at the end of a row are left out.</summary>
    public List<(int Line, TableCell[] Cells)> Rows { get; } = [];
}
