using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>
/// Reads the Society of Actuaries' CSV: rows of metadata, and then for each table its own and its rates.
/// </summary>
internal static class SoaCsv
{
    public static bool StartsRates(ReadOnlySpan<char> cell) =>
        cell.StartsWith("Row\\Column", StringComparison.OrdinalIgnoreCase);

    public static SoaTable Read(TableReader rows, FileFaults faults)
    {
        var table = new SoaTable(faults);

        // The durations or years along the top of the rates; null while metadata is being read.
        double[]? columns = null;
        rows.StartAt(0);
        while (rows.Next())
        {
            bool startsRates = StartsRates(rows[0]);
            if (
                Headings.Key(rows[0].ToString()) == "table"
                || (startsRates && table.Parts is [] or [.., { Rows.Count: > 0 }])
            )
            {
                table.Parts.Add(new SoaPart(faults));
                columns = null;
            }

            int[] cells = [.. Enumerable.Range(1, rows.Width - 1)];
            if (startsRates)
            {
                table.Parts[^1].IsGrid = rows.Width > 2;
                columns = [.. cells.Select(column => rows.Glance(column) ?? column)];
            }
            else if (columns is not null)
            {
                double Label(int column) => column <= columns.Length ? columns[column - 1] : column;
                table
                    .Parts[^1]
                    .Rows.Add((rows.Line, Number(0), [.. cells.Select(column => (Label(column), Number(column)))]));
            }
            else
            {
                table.Note(
                    rows.Line,
                    rows[0].ToString().Split("->")[^1],
                    [.. cells.Select(column => rows[column].ToString())]
                );
            }
        }

        return table;

        double Number(int column)
        {
            if (column > 0 && rows[column].IsEmpty)
            {
                return double.NaN;
            }

            if (rows.Number(column, out double number) is { } fault)
            {
                throw faults.Fatal(rows.Line, $"column {column + 1} {fault}");
            }

            return number;
        }
    }
}
