namespace Nestor.Files.Tables;

/// <summary>The top of a table as the reader sees it, before any meaning is given to it.</summary>
/// <param name="Format">How the file was saved.</param>
public sealed record TablePreview(string Format, (int Line, string[] Cells)[] Rows)
{
    /// <exception cref="BadFileException">It is not a table.</exception>
    public static TablePreview Read(Func<Stream> open, string name, TableSettings settings, int rows, int columns)
    {
        using var table = new TableReader(open, new FileFaults(name), settings);
        (int, string[])[] top =
        [
            .. Enumerable
                .Range(0, rows)
                .TakeWhile(_ => table.Next())
                .Select(_ =>
                    (
                        table.Line,
                        Enumerable
                            .Range(0, Math.Min(table.Width, columns))
                            .Select(column => FileFaults.Quote(table[column])[1..^1])
                            .ToArray()
                    )
                ),
        ];
        return new TablePreview(table.Format, top);
    }
}
