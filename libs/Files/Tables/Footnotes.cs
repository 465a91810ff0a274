using System.Buffers;
using System.Text.RegularExpressions;

namespace Nestor.Files.Tables;

/// <summary>Tells a remark under a table from a row of it that is broken, which must never be passed over.</summary>
internal static partial class Footnotes
{
    public const int MostRows = 50;

    private static readonly SearchValues<char> SignsOfProse = SearchValues.Create(" :*#©");

    /// <summary>A quick test that nearly every row of figures fails.</summary>
    public static bool MayStart(ReadOnlySpan<char> firstCell, ReadOnlySpan<char> lastCell, int width)
    {
        if (width > 2 && lastCell is [(>= '0' and <= '9') or '-', ..])
        {
            return firstCell.Length > 4 && firstCell.ContainsAny(':', '*', '©') && Announced().IsMatch(firstCell);
        }

        // A sentence that spaces have split into cells starts with a plain word, and an id seldom is one.
        return firstCell.ContainsAny(SignsOfProse) || !firstCell.ContainsAnyInRange('0', '9');
    }

    /// <param name="spaced">Whether spaces separate the cells, and so have split a sentence into its words.</param>
    public static bool IsRemark(Row row, bool spaced)
    {
        string[] cells = [.. row.Filled];
        if (Announced().IsMatch(spaced ? string.Join(' ', cells) : cells[0]))
        {
            return true;
        }

        int[] figures = [.. Enumerable.Range(0, row.Width).Where(row.HasFigure)];
        if (spaced)
        {
            return !row.HasFigure(0)
                && 2 * figures.Length < cells.Length
                && Prose().IsMatch(string.Join(' ', cells[..Math.Min(2, cells.Length)]));
        }

        if (!Prose().IsMatch(cells[0]) || DateText.Parse(cells[0]) is not null)
        {
            return false;
        }

        // "Rows: 400" and "Extracted on, 2026-12-31" are remarks, but "Base case, 1.02" is a scenario.
        bool labelsOneFigure =
            cells.Length == 2 && figures is [var only] && (cells[0].EndsWith(':') || row.Glance(only) is null);
        return figures.Length == 0 || labelsOneFigure;
    }

    /// <summary>
    /// What no id starts with. The rest of such a row may be anything, since commas split its sentence.
    /// </summary>
    [GeneratedRegex(@"^((data\s)?sources?\s?:|notes?\s?:|©|\*+\s*\S+\s\S+)", RegexOptions.IgnoreCase)]
    private static partial Regex Announced();

    [GeneratedRegex(
        @"\p{L}{2}[,.;]?\s+\(?\p{L}{2}|\p{L}:(\s|$)|^[*#]+\s*\p{L}{3,}$|^(end|eof|notes?|confidential|provisional)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Prose();
}
