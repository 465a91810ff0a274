using nietras.SeparatedValues;

namespace Nestor.Files.Tables;

/// <summary>Delimited text, whatever its encoding and separator.</summary>
internal sealed class DelimitedRows : IRows
{
    private readonly FileFaults faults;
    private readonly TextReader text;
    private readonly SepReader reader;

    /// <summary>Where spaces separate: the columns that hold anything, since a run of spaces is one gap.</summary>
    private readonly List<int>? filled;

    // Counted here, since Sep numbers the first row 2 when it is told that there is no header.
    private int nextLine = 1;

    public DelimitedRows(TextReader text, char separator, FileFaults faults)
    {
        this.text = text;
        this.faults = faults;
        filled = separator == ' ' ? [] : null;
        try
        {
            reader = Sep.New(separator)
                .Reader(o => o with { HasHeader = false, DisableColCountCheck = true })
                .From(text);
        }
        catch (Exception error)
        {
            text.Dispose();
            throw error is NotSupportedException ? TooLong() : error;
        }
    }

    public int Line { get; private set; }

    public int Count { get; private set; }

    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(AggressiveOptimization)]
        get
        {
            ReadOnlySpan<char> cell = reader.Current[filled?[column] ?? column].Span.Trim();

            // ="007" and '=1 are how exporters keep a spreadsheet from taking text for a number or a formula.
            cell = cell is ['=', '"', .., '"'] or ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell;
            return cell is ['"', .. var inside, '"']
                ? (inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"") : inside).Trim()
                : cell;
        }
    }

    /// <summary>
    /// A comma comes after the others, since beside any of them it is a decimal mark. Spaces come last.
    /// </summary>
    public static char FindSeparator(string sample)
    {
        static string Unquoted(string line) => string.Concat(line.Split('"').Where((_, i) => i % 2 == 0));
        string[] top =
        [
            .. sample
                .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Take(250),
        ];
        string[] all = [.. top.Select(Unquoted)];
        string[] lines = [.. top.Where(line => line.Any(char.IsAsciiDigit)).Select(Unquoted)];
        int Holding(char separator) => lines.Count(line => line.Replace($",{separator}", ",").Contains(separator));

        // It is only in a column of notes if a header without it has as many commas as each line with it. The sample's
        // last line may be cut short.
        bool InNotes(char separator) =>
            all.SkipLast(all.Length > 2 ? 1 : 0)
                .Where(line => line.Contains(separator))
                .Select(line => line.Count(','))
                .Distinct()
                .ToArray()
                is [> 0 and var each]
            && all.TakeWhile(line => !line.Contains(separator))
                .Any(line => line.Count(',') == each && !line.Contains(", ") && line.Any(char.IsLetter));
        int commas = lines.Count(line => line.Contains(','));

        bool InOneRemark(char separator) =>
            commas > 0 && all.Length > 2 && all.Count(line => line.Contains(separator)) == 1;

        // A title may hold any separator, but it cannot outnumber the rows of figures that are lined up with spaces.
        if (2 * lines.Count(IsAlignedFigures) > lines.Length)
        {
            return ' ';
        }

        return "\t;|".FirstOrDefault(
            separator =>
                Holding(separator) > 0
                && 2 * Holding(separator) >= commas
                && !InNotes(separator)
                && !InOneRemark(separator),
            2 * commas < Holding(' ') && 2 * Holding(' ') > lines.Length ? ' ' : ','
        );
    }

    public double? Number(int column) => null;

    [MethodImpl(AggressiveOptimization)]
    public bool Next()
    {
        try
        {
            if (!reader.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException)
        {
            throw TooLong();
        }

        SepReader.Row row = reader.Current;
        int breaks = row.Span.ContainsAny('\n', '\r') ? Math.Max(row.Span.Count('\n'), row.Span.Count('\r')) : 0;
        Line = nextLine;
        nextLine = nextLine + 1 + breaks;
        if (breaks > 0 && row.Span.Count('"') % 2 == 1)
        {
            throw faults.Fatal(Line, "a quotation mark opens here and is never closed");
        }

        filled?.Clear();
        for (
            int column = 0;
            column < row.ColCount && (filled is not null || row.Span.Length > TableLimits.CellLength);
            column++
        )
        {
            int length = row[column].Span.Length;
            if (length > TableLimits.CellLength)
            {
                throw faults.Fatal(
                    Line,
                    $"column {column + 1} is longer than the limit of {TableLimits.CellLength:N0} characters"
                );
            }

            if (length > 0)
            {
                filled?.Add(column);
            }
        }

        Count = filled?.Count ?? row.ColCount;
        return true;
    }

    public void Dispose()
    {
        reader.Dispose();
        text.Dispose();
    }

    private static bool IsAlignedFigures(string line)
    {
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        int figures = words.Count(word => NumberText.Parse(word, '.').IsNumber || DateText.Parse(word) is not null);
        return !line.AsSpan().ContainsAny("\t;|,") && figures >= 2 && 2 * figures >= words.Length;
    }

    private BadFileException TooLong() =>
        faults.Fatal(
            nextLine,
            "a row is longer than the limit of 16 million characters; is a quotation mark left open?"
        );
}
