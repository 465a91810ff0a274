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

    /// <summary>A paragraph beside its label.</summary>
    public static string Labelled(string label, string text)
    {
        const int Indent = 11;
        IEnumerable<string> lines = Wrapped(text, Width - Indent);
        return $"{label, 1 - Indent} {string.Join($"\n{"", Indent}", lines)}";
    }

    /// <summary>The lines of a paragraph. The default width leaves room for an indent.</summary>
    public static IEnumerable<string> Wrapped(string text, int width = Width - 2)
    {
        var line = new StringBuilder();
        foreach (string word in Wording.Printable(text).Split(' '))
        {
            if (line.Length > 0 && line.Length + 1 + word.Length > width)
            {
                yield return line.ToString();
                line.Clear();
            }

            line.Append(line.Length > 0 ? " " : "").Append(word);
        }

        if (line.Length > 0)
        {
            yield return line.ToString();
        }
    }

    /// <summary>
    /// A column for each bin, five lines high. A bin with any loss in it always shows, so that the tail can be seen.
    /// </summary>
    /// <param name="marks">Places on the axis to point at.</param>
    public static IEnumerable<string> Bars(
        double[] counts,
        double low,
        double high,
        IEnumerable<(double At, string Label)> marks
    )
    {
        const int Height = 5;
        const string Eighths = " ▁▂▃▄▅▆▇█";
        double tallest = counts.Max();
        int[] heights = [.. counts.Select(count => (int)Math.Ceiling(8.0 * Height * count / tallest))];
        for (int line = Height - 1; line >= 0; line--)
        {
            yield return string.Concat(heights.Select(height => Eighths[Math.Clamp(height - (8 * line), 0, 8)]));
        }

        double span = high - low;
        string left = Figures.Round(low, span / 20);
        string right = Figures.Round(high, span / 20);
        yield return left + right.PadLeft(Math.Max(counts.Length - left.Length, right.Length + 1));
        foreach (var (at, label) in marks)
        {
            int column = Math.Clamp((int)((at - low) / span * counts.Length), 0, counts.Length - 1);
            yield return $"{new string(' ', column)}▲ {label}";
        }
    }
}
