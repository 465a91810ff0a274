using System.Text;
using Nestor.Api.Text;

namespace Nestor.Cli.Output;

/// <summary>Tables, wrapped paragraphs and histograms in plain text.</summary>
internal static class TextLayout
{
    private const int Width = 100;

    /// <summary>Leaves out a column that is empty below its heading.</summary>
    /// <param name="rightAligned">Columns of numbers.</param>
    public static IEnumerable<string> Table(IReadOnlyList<string[]> rows, params int[] rightAligned)
    {
        var columns = Enumerable
            .Range(0, rows[0].Length)
            .Where(c => rows.Skip(1).Any(row => row[c].Length > 0))
            .Select(c => (Index: c, Width: rows.Max(row => row[c].Length)))
            .ToList();
        return rows.Select(row =>
            string.Join(
                    "   ",
                    columns.Select(c =>
                        rightAligned.Contains(c.Index) ? row[c.Index].PadLeft(c.Width) : row[c.Index].PadRight(c.Width)
                    )
                )
                .TrimEnd()
        );
    }

    /// <summary>With an empty line between those that have anything.</summary>
    public static string Sections(params IEnumerable<string>[] sections) =>
        string.Join("\n\n", sections.Select(lines => string.Join('\n', lines)).Where(section => section.Length > 0));

    public static IEnumerable<string> Indented(IEnumerable<string> lines) =>
        lines.Select(line => $"  {line}".TrimEnd());

    /// <summary>A table below a <see cref="Labelled"/> paragraph; nothing if it has no rows.</summary>
    public static IEnumerable<string> Under(string[] header, IEnumerable<string[]> rows, params int[] rightAligned) =>
        !rows.Any() ? [] : Table([header, .. rows], rightAligned).Select(line => $"{"", 13}{Wording.Printable(line)}");

    /// <summary>A paragraph beside its label.</summary>
    public static string Labelled(string label, string text)
    {
        const int Indent = 11;
        var lines = new StringBuilder(label.PadRight(Indent - 1));
        int used = Indent - 1;
        foreach (string word in Wording.Printable(text).Split(' '))
        {
            if (used + 1 + word.Length > Width && used >= Indent)
            {
                lines.Append('\n').Append(' ', used = Indent - 1);
            }

            lines.Append(' ').Append(word);
            used += 1 + word.Length;
        }

        return lines.ToString();
    }

    /// <summary>
    /// A column for each bin, five lines high. A bin with any loss in it always shows, so that the tail can be seen.
    /// </summary>
    /// <param name="marks">Places on the axis to point at.</param>
    public static IEnumerable<string> Bars(Histogram histogram, IEnumerable<(double At, string Label)> marks)
    {
        const int Height = 5;
        const string Eighths = " ▁▂▃▄▅▆▇█";
        int bins = histogram.Counts.Count;
        int tallest = histogram.Counts.Max();
        for (int line = Height - 1; line >= 0; line--)
        {
            yield return string.Concat(
                    histogram.Counts.Select(count =>
                        Eighths[Math.Clamp((int)Math.Ceiling(8.0 * Height * count / tallest) - (8 * line), 0, 8)]
                    )
                )
                .TrimEnd();
        }

        double span = histogram.High - histogram.Low;
        string low = Figures.Round(histogram.Low, span / 20);
        string high = Figures.Round(histogram.High, span / 20);
        yield return low + high.PadLeft(Math.Max(bins - low.Length, high.Length + 1));
        foreach (var (at, label) in marks)
        {
            yield return $"{new string(' ', Math.Clamp((int)((at - histogram.Low) / span * bins), 0, bins - 1))}▲ {label}";
        }
    }
}
