using Nestor.Files.Tables;

namespace Nestor.Files.Histories;

/// <summary>The top of a price history: its header, if it has one, and its first rows of prices.</summary>
internal sealed class PriceHeader
{
    public PriceHeader(Row[] top, FileFaults faults, HistorySettings settings)
    {
        FirstData = FindFirstData(top, faults, settings);
        Sample = top[FirstData..];
        int main = FindNames(top[..FirstData], faults, settings);
        if (main < 0)
        {
            Headings = new Headings(new Row(Sample[0].Line, [], []), faults);
            Notes = FirstData > 0 ? [FileFaults.Title(FirstData)] : [];
            return;
        }

        StackedHeader stacked = StackedHeader.Around(top, main, FirstData - 1, faults);
        Headings = stacked.Headings;
        Notes = [.. stacked.Notes];
    }

    /// <summary>Of no columns where there is no header.</summary>
    public Headings Headings { get; }

    /// <summary>The place of the first row of prices among those looked at.</summary>
    public int FirstData { get; }

    public Row[] Sample { get; }

    public string[] Notes { get; }

    /// <summary>The place of the row that names the columns, among those above the prices; −1 for none.</summary>
    private int FindNames(Row[] above, FileFaults faults, HistorySettings settings)
    {
        int Naming(string[] names) =>
            Array.FindLastIndex(above, row => row.Width > 1 && new Headings(row, faults).Matching(names).Length > 0);

        int named = Naming([.. PriceColumns.PriceNames, settings.Series ?? ""]);
        if (named < 0)
        {
            return Array.FindLastIndex(above, row => row.Width >= Sample[0].Width);
        }

        // The series may name a ticker, which then stands over or under each of its close, volume and so on.
        int fields = Naming(PriceColumns.PriceNames);
        bool ofTickers = new Headings(above[named], faults).Matching(settings.Series ?? "").Length > 1;
        bool besideFields = fields >= 0 && above[fields].Width >= Sample[0].Width;
        bool overFields =
            besideFields && fields != named && above[named].Filled.Count() < above[fields].Filled.Count() - 1;
        return fields >= 0 && (ofTickers || overFields) ? fields : named;
    }

    /// <summary>The first row with a date and a number, or any dated ones just above it, such as a holiday.</summary>
    private static int FindFirstData(Row[] top, FileFaults faults, HistorySettings settings)
    {
        string[] dateNames = settings.DateColumn is { } given ? [given] : PriceColumns.DateNames;
        int named = Array.FindIndex(top, row =>
            row.Width > 1 && new Headings(row, faults).Matching(dateNames).Length > 0 && !Columns(row).Any(row.HasDate)
        );
        int data = Array.FindIndex(top, named + 1, HasDateAndNumber);
        while (data > named + 1 && IsBrokenData(top[data - 1], underHeader: named >= 0))
        {
            data--;
        }

        if (data >= 0)
        {
            return data;
        }

        if (named >= 0 && named + 1 < top.Length)
        {
            return named + 1;
        }

        const string NoPrices =
            "no prices were found; a history has a column of dates and one of prices, such as Date,Close";
        throw faults.Fatal(1, top.Length == 0 ? "the file is empty" : NoPrices);
    }

    private static IEnumerable<int> Columns(Row row) => Enumerable.Range(0, row.Width);

    private static bool HasDateAndNumber(Row row) =>
        Columns(row)
            .Any(date =>
                row.HasDate(date) && Columns(row).Any(other => other != date && row.Glance(other) is not null)
            );

    private static bool IsBrokenData(Row row, bool underHeader) =>
        (row.HasDate(0) && row.Width > 1) || (underHeader && !StackedHeader.IsOfWords(row));
}
