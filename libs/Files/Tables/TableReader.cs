namespace Nestor.Files.Tables;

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
    private bool footnotesExpected;
    private Row[] footnotes = [];

    public TableReader(
        Func<Stream> open,
        FileFaults faults,
        TableSettings settings,
        CancellationToken cancellation = default
    )
    {
        this.faults = faults;
        this.cancellation = cancellation;
        Settings = settings;
        file = new Containers(settings, faults);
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

    /// <summary>Ends a description: what was passed over under the table, and how the file was saved.</summary>
    public string Description
    {
        get
        {
            if (footnotes.Length == 0)
            {
                return $"saved as {Format}";
            }

            string lines = RowLabels.Lines([.. footnotes.Select(row => row.Line)]);
            return $"the remarks on {lines} ({FileFaults.Quote(footnotes[0].Filled.First())}) skipped; "
                + $"saved as {Format}";
        }
    }

    /// <summary>The remarks under the table, once it has been read, with a line for each cell.</summary>
    public string FootnoteText => string.Join('\n', footnotes.SelectMany(row => row.Filled));

    /// <summary>Empty unless it is a workbook.</summary>
    public string SheetName => (rows as WorkbookRows)?.Sheet ?? "";

    /// <summary>Whether it is a workbook that counts its days from 1904.</summary>
    public bool CountsFrom1904 => rows is WorkbookRows { CountsFrom1904: true };

    /// <summary>Where the row starts in the file, from 1.</summary>
    public int Line { get; private set; }

    /// <summary>Up to the last cell that holds anything, so that trailing separators do not count.</summary>
    public int Width { get; private set; }

    /// <summary>Whether any number so far had a percent sign.</summary>
    public bool SawPercentSign { get; private set; }

    /// <summary>A cell without its quotes and spaces; empty past the row's end.</summary>
    public ReadOnlySpan<char> this[int column] =>
        (uint)column >= (uint)Width ? []
        : replayed is null ? rows[column]
        : replayed.Cells[column];

    /// <summary>Returns why a cell is not a number, or null.</summary>
    /// <param name="percentScale">What a cell with a percent sign is multiplied by: at 1, 5% is 0.05.</param>
    [MethodImpl(AggressiveOptimization)]
    public string? Number(int column, out double number, double percentScale = 1)
    {
        if (
            file.Separator is null
            && column < Width
            && (replayed is null ? rows.Number(column) : replayed.Numbers[column]) is { } typed
        )
        {
            bool percentage = replayed?.Percentages[column] ?? rows.IsPercentage(column);
            number = percentage ? typed * percentScale : typed;
            SawPercentSign = SawPercentSign || percentage;
            return null;
        }

        string? fault = marks.Read(this[column], out NumberText read);
        SawPercentSign |= read.Percent;
        number = read.Percent ? read.Value * percentScale : read.Value;
        return fault;
    }

    /// <summary>Whether a cell has a percent sign, or a format that shows one.</summary>
    public bool IsPercentage(int column) =>
        this[column].Contains('%') || (column < Width && (replayed?.Percentages[column] ?? rows.IsPercentage(column)));

    /// <summary>A cell's number, for telling what a column is. It shows nothing of the file's decimal mark.</summary>
    public double? Glance(int column)
    {
        if (column >= Width)
        {
            return null;
        }

        return replayed?.Glance(column)
            ?? new Row(Line, [this[column].ToString()], [replayed is null ? rows.Number(column) : null]).Glance(0);
    }

    /// <summary>A coming row, from 0 for the next; null past the end.</summary>
    public Row? Peek(int index)
    {
        // Reading ahead moves the format's own row, so the current one is kept.
        if (Width > 0)
        {
            replayed ??= Copy(Width);
        }

        while (ahead.Count <= index && Advance() is > 0 and var width)
        {
            ahead.Add(Copy(width));
        }

        return ahead.ElementAtOrDefault(index);
    }

    public IEnumerable<Row> Peek(int first, int most) =>
        Enumerable.Range(first, most).Select(index => Peek(index)).TakeWhile(row => row is not null)!;

    /// <summary>
    /// Passes over the rows above the figures, which have been peeked at. Remarks under them will end the table.
    /// </summary>
    public void StartAt(int row)
    {
        ahead.RemoveRange(0, row);
        footnotesExpected = rows is not ParquetRows;
    }

    [MethodImpl(AggressiveOptimization)]
    public bool Next()
    {
        if (ahead.Count > 0)
        {
            replayed = ahead[0];
            ahead.RemoveAt(0);
            Width = replayed.Width;
            Line = replayed.Line;
        }
        else
        {
            replayed = null;
            Width = Advance();
            Line = Width > 0 ? rows.Line : Line;
        }

        if (footnotesExpected && Width > 0 && Footnotes.MayStart(this[0], this[Width - 1], Width))
        {
            PassOverFootnotes();
        }

        return Width > 0;
    }

    public void Dispose() => file.Dispose();

    /// <summary>Ends the table if this row and all that follow are remarks.</summary>
    private void PassOverFootnotes()
    {
        bool spaced = file.Separator == ' ';
        replayed ??= Copy(Width);
        if (!Footnotes.IsRemark(replayed, spaced))
        {
            return;
        }

        Row[] rest = [.. Peek(0, Footnotes.MostRows)];
        if (rest.Length < Footnotes.MostRows && rest.All(row => Footnotes.IsRemark(row, spaced)))
        {
            footnotes = [replayed, .. rest];
            ahead.Clear();
            Width = 0;
        }
    }

    /// <summary>Of the format's own row.</summary>
    private Row Copy(int width)
    {
        int[] columns = [.. Enumerable.Range(0, width)];
        string[] cells = [.. columns.Select(column => rows[column].ToString())];
        return new Row(rows.Line, cells, [.. columns.Select(rows.Number)])
        {
            Percentages = [.. columns.Select(rows.IsPercentage)],
        };
    }

    /// <summary>Moves to the next row that holds anything, and returns its width; 0 at the end.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Advance()
    {
        try
        {
            for (int width; rows.Next(); )
            {
                cancellation.ThrowIfCancellationRequested();

                // Some DOS programs end a file with Ctrl-Z.
                for (
                    width = rows.Count;
                    width > 0 && rows.Number(width - 1) is null && rows[width - 1] is "" or "\u001A";

                )
                {
                    width--;
                }

                if (width > 0)
                {
                    if (width > TableLimits.Columns)
                    {
                        throw faults.Fatal(
                            rows.Line,
                            $"there are more than the limit of {TableLimits.Columns:N0} columns"
                        );
                    }

                    return width;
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
            using var sample = new DelimitedRows(
                new StringReader(file.Sample),
                file.Separator ?? ',',
                new FileFaults("")
            );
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
