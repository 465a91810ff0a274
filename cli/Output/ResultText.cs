using Nestor.Api.Results;
using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Draws the parts of a <see cref="ResultModel"/> in a terminal.</summary>
internal static class ResultText
{
    private const int MostMarks = 4;

    public static IEnumerable<string> Lines(Headline headline) =>
        [$"{headline.Title}: {headline.Figure}", .. Indented(Wrapped(string.Join(' ', headline.Details)))];

    public static string Line(Note note) => Labelled(note.Label, note.Text);

    public static IEnumerable<string> Lines(Table table)
    {
        TableCell[][] rows = [.. table.Rows.Take(table.BriefRows)];
        int[] columns = [.. Enumerable.Range(0, table.Header.Count).Where(column => !table.Header[column].IsDetail)];
        int[] numbers = [.. Enumerable.Range(0, columns.Length).Where(i => rows.All(row => row[columns[i]].IsNumber))];
        string[] Texts(IReadOnlyList<TableCell> row) => [.. columns.Select(column => Text(row[column]))];
        return
        [
            Wording.Printable(table.Title),
            .. Indented(TextLayout.Table([Texts(table.Header), .. rows.Select(Texts)], numbers)),
            .. Indented(Wrapped($"{table.Note} {table.Command}".Trim())),
        ];
    }

    /// <summary>A terminal can draw one kind of chart: a series of bars of equal width.</summary>
    public static IEnumerable<string> Lines(Figure histogram)
    {
        Series bars = histogram.Series[0];
        double first = (double)bars.X[0];
        double last = (double)bars.X[^1];
        double halfWidth = (last - first) / (bars.X.Count - 1) / 2;
        IEnumerable<string> lines = Bars(
            [.. bars.Y.Select(height => height ?? 0)],
            first - halfWidth,
            last + halfWidth,
            histogram.Marks.Take(MostMarks).Select(mark => (mark.At, mark.Label))
        );
        return [$"{histogram.Title}: {histogram.Note}", .. Indented(lines)];
    }

    private static string Text(TableCell cell) =>
        Wording.Printable(cell.Below is null ? cell.Text : $"{Wording.Clip(cell.Text)} ({Wording.Clip(cell.Below)})");
}
