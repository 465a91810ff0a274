using System.Buffers;
using System.Globalization;

namespace Nestor.Files.Tables;

public static class CsvText
{
    private static readonly SearchValues<char> Special = SearchValues.Create(",;\t\"\r\n");

    /// <param name="isForSpreadsheet">False for a program that needs each label as it is.</param>
    public static string Table(IEnumerable<IEnumerable<string>> rows, bool isForSpreadsheet = true)
    {
        Func<string, string> write = isForSpreadsheet ? Cell : Quoted;
        return string.Concat(rows.Select(row => $"{string.Join(',', row.Select(write))}\n"));
    }

    /// <summary>Text as a cell. What a spreadsheet would run as a formula gets a leading apostrophe.</summary>
    public static string Cell(string text)
    {
        if (
            text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
            && !(
                double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                && double.IsFinite(number)
            )
        )
        {
            text = "'" + text;
        }

        return Quoted(text);
    }

    private static string Quoted(string text) =>
        text.AsSpan().ContainsAny(Special) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
