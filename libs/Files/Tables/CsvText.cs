using System.Buffers;
using System.Globalization;

namespace Nestor.Files.Tables;

public static class CsvText
{
    private static readonly SearchValues<char> Special = SearchValues.Create(",;\t\"\r\n");

    public static string Table(IEnumerable<IEnumerable<string>> rows) =>
        string.Concat(rows.Select(row => $"{string.Join(',', row.Select(Cell))}\n"));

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

        return text.AsSpan().ContainsAny(Special) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
