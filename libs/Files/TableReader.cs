using System.Globalization;
using nietras.SeparatedValues;

namespace Nestor.Files;

/// <summary>Streams the rows of a delimited text file, whatever its encoding and separator. Empty rows are passed over.</summary>
internal sealed class TableReader : IDisposable
{
    private readonly FileFaults faults;
    private readonly TextReader text;
    private readonly SepReader reader;

    // Counted here, since Sep numbers the first row 2 when it is told that there is no header.
    private int nextLine = 1;

    /// <param name="open">Called twice: the start of the file is read first, to find how it was saved.</param>
    public TableReader(Func<Stream> open, FileFaults faults)
    {
        this.faults = faults;
        byte[] start = new byte[1 << 18];
        int length;
        using (Stream stream = open())
        {
            length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }

        string sample = TextFile.Decode(start, length);
        if (start is [0x50, 0x4B, 3, 4, ..] or [0x1F, 0x8B, ..] || sample.Contains('\0'))
        {
            throw faults.Fatal(1, "this is not a text file; save a workbook as CSV, and unpack an archive");
        }

        Separator = FindSeparator(sample);
        text = TextFile.Open(open(), start.AsSpan(0, length));
        try
        {
            reader = Sep.New(Separator).Reader(o => o with { HasHeader = false, DisableColCountCheck = true }).From(text);
        }
        catch (NotSupportedException)
        {
            text.Dispose();
            throw TooLong();
        }
    }

    public char Separator { get; }

    /// <summary>Where the row starts in the file, from 1.</summary>
    public int Line { get; private set; }

    /// <summary>Up to the last cell that holds anything, so that trailing separators do not count.</summary>
    public int Width { get; private set; }

    /// <summary>A cell without its quotes and spaces; empty past the row's end.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        get
        {
            ReadOnlySpan<char> cell = column < Width ? reader.Current[column].Span.Trim() : [];
            return cell is ['"', .. var inside, '"'] ? (inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"") : inside).Trim() : cell;
        }
    }

    /// <summary>Reads a finite number with a decimal point or comma, and perhaps a percent sign. Thousands are not separated.</summary>
    public static bool TryNumber(ReadOnlySpan<char> cell, out double number)
    {
        if (!double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out number))
        {
            string plain = cell.ToString().Replace(',', '.').Replace('\u2212', '-');
            if (!double.TryParse(plain.EndsWith('%') ? plain[..^1].TrimEnd() + "e-2" : plain, NumberStyles.Float, CultureInfo.InvariantCulture, out number))
            {
                return false;
            }
        }

        return double.IsFinite(number);
    }

    public bool Next()
    {
        do
        {
            if (!MoveNext())
            {
                return false;
            }

            SepReader.Row row = reader.Current;
            int breaks = Math.Max(row.Span.Count('\n'), row.Span.Count('\r'));
            (Line, Width, nextLine) = (nextLine, row.ColCount, nextLine + 1 + breaks);
            if (breaks > 0 && row.Span.Count('"') % 2 == 1)
            {
                throw faults.Fatal(Line, "a quotation mark opens here and is never closed");
            }

            // Some DOS programs end a file with Ctrl-Z.
            while (Width > 0 && this[Width - 1] is "" or "\u001A")
            {
                Width--;
            }
        }
        while (Width == 0);
        return true;
    }

    public void Dispose()
    {
        reader.Dispose();
        text.Dispose();
    }

    /// <summary>A comma comes last, since beside any other separator it is a decimal mark.</summary>
    private static char FindSeparator(string sample)
    {
        string[] lines = [.. sample.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Where(line => line.Any(char.IsAsciiDigit)).Take(200).Select(line => string.Concat(line.Split('"').Where((_, i) => i % 2 == 0)))];
        int Holding(char separator) => lines.Count(line => line.Replace($",{separator}", ",").Contains(separator));
        return "\t;|".FirstOrDefault(separator => Holding(separator) > 0 && 2 * Holding(separator) >= lines.Count(line => line.Contains(',')), ',');
    }

    private bool MoveNext()
    {
        try
        {
            return reader.MoveNext();
        }
        catch (NotSupportedException)
        {
            throw TooLong();
        }
    }

    private BadFileException TooLong() => faults.Fatal(nextLine, "a row is longer than the limit of 16 million characters; is a quotation mark left open?");
}
