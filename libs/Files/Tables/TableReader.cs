namespace Nestor.Files.Tables;

/// <summary>A row that has been looked at ahead of its turn.</summary>
/// <param name="Numbers">Of the cells that the format knows as numbers.</param>
internal sealed record Row(int Line, string[] Cells, double?[] Numbers)
{
    public int Width => Cells.Length;

    public bool[] Percentages { get; init; } = [];

    /// <summary>Good for telling what a row is, but not for its figures: it does not know the file's decimal mark.</summary>
    public double? Glance(int column) => column >= Width ? null : Numbers[column] ?? (NumberText.Parse(Cells[column], Cells[column].Contains('.') ? '.' : ',') is { IsNumber: true } number ? number.Value : null);
}

/// <summary>Streams the rows of any table that a user has saved. Empty rows are passed over.</summary>
internal sealed class TableReader : IDisposable
{
    private readonly FileFaults faults;
    private readonly Containers file;
    private readonly IRows rows;
    private readonly DecimalMarks marks;
    private readonly CancellationToken cancellation;
    private readonly List<Row> ahead = [];
    private Row? replayed;

    public TableReader(Func<Stream> open, FileFaults faults, TableSettings settings, CancellationToken cancellation = default)
    {
        (this.faults, this.cancellation, Settings, file) = (faults, cancellation, settings, new Containers(settings, faults));
        try
        {
            rows = file.Open(open());
            marks = new DecimalMarks(settings.DecimalMark, file.Separator);
            ObserveSample();
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public TableSettings Settings { get; }

    /// <summary>How the file was saved, as far as it has been read.</summary>
    public string Format => string.Join(", ", [.. file.Layers.AsEnumerable().Reverse(), .. marks.Notes]);

    /// <summary>Where the row starts in the file, from 1.</summary>
    public int Line { get; private set; }

    /// <summary>Up to the last cell that holds anything, so that trailing separators do not count.</summary>
    public int Width { get; private set; }

    /// <summary>Whether any number so far had a percent sign.</summary>
    public bool SawPercentSign { get; private set; }

    /// <summary>A cell without its quotes and spaces; empty past the row's end.</summary>
    public ReadOnlySpan<char> this[int column] => (uint)column >= (uint)Width ? [] : replayed is null ? rows[column] : replayed.Cells[column];

    /// <summary>Returns why a cell is not a number, or null.</summary>
    /// <param name="percentScale">What a cell with a percent sign is multiplied by: at 1, 5% is 0.05.</param>
    [MethodImpl(AggressiveOptimization)]
    public string? Number(int column, out double number, double percentScale = 1)
    {
        if (file.Separator is null && column < Width && (replayed is null ? rows.Number(column) : replayed.Numbers[column]) is { } typed)
        {
            bool percentage = replayed?.Percentages[column] ?? rows.IsPercentage(column);
            (number, SawPercentSign) = (percentage ? typed * percentScale : typed, SawPercentSign || percentage);
            return null;
        }

        string? fault = marks.Read(this[column], out NumberText read);
        SawPercentSign |= read.Percent;
        number = read.Percent ? read.Value * percentScale : read.Value;
        return fault;
    }

    /// <summary>A coming row, from 0 for the next; null past the end. It is for use before the first <see cref="Next"/>.</summary>
    public Row? Peek(int index)
    {
        while (ahead.Count <= index && Advance() is > 0 and var width)
        {
            int[] columns = [.. Enumerable.Range(0, width)];
            ahead.Add(new Row(rows.Line, [.. columns.Select(column => rows[column].ToString())], [.. columns.Select(rows.Number)]) { Percentages = [.. columns.Select(rows.IsPercentage)] });
        }

        return ahead.ElementAtOrDefault(index);
    }

    public IEnumerable<Row> Peek(int first, int most) => Enumerable.Range(first, most).Select(index => Peek(index)).TakeWhile(row => row is not null)!;

    /// <summary>Passes over rows that have been peeked at.</summary>
    public void Skip(int count) => ahead.RemoveRange(0, count);

    public bool Next()
    {
        replayed = ahead.Count > 0 ? ahead[0] : null;
        Skip(Math.Min(ahead.Count, 1));
        Width = replayed?.Width ?? Advance();
        Line = replayed?.Line ?? (Width > 0 ? rows.Line : Line);
        return Width > 0;
    }

    public void Dispose() => file.Dispose();

    /// <summary>Moves to the next row that holds anything, and returns its width; 0 at the end.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Advance()
    {
        try
        {
            for (int width; rows.Next();)
            {
                cancellation.ThrowIfCancellationRequested();

                // Some DOS programs end a file with Ctrl-Z.
                for (width = rows.Count; width > 0 && rows.Number(width - 1) is null && rows[width - 1] is "" or "\u001A";)
                {
                    width--;
                }

                if (width > 0)
                {
                    return width <= TableLimits.Columns ? width : throw faults.Fatal(rows.Line, $"there are more than the limit of {TableLimits.Columns:N0} columns");
                }
            }

            return 0;
        }
        catch (Exception error) when (file.Separator is null && Containers.IsDamage(error))
        {
            throw faults.Fatal(rows.Line, "the file is damaged from here");
        }
    }

    /// <summary>The first rows may hold only doubtful numbers, which later ones decide.</summary>
    private void ObserveSample()
    {
        try
        {
            using var sample = new DelimitedRows(new StringReader(file.Sample), file.Separator ?? ',', new FileFaults(""));
            while (sample.Next())
            {
                for (int column = 0; column < sample.Count; column++)
                {
                    marks.Observe(NumberText.Parse(sample[column], '.').Mark);
                }
            }
        }
        catch (BadFileException)
        {
            // The sample may end inside a quoted cell. A true fault is met again in its turn.
        }
    }
}
