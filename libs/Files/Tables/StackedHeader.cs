namespace Nestor.Files.Tables;

/// <summary>
/// A header that may take several rows, as "Account" over "Value" over "($000)", and the title above it.
/// </summary>
/// <param name="First">The place of its first row among those looked at, which is the number of rows of title.</param>
/// <param name="Last">The place of its last row.</param>
/// <param name="Title">The text above its main row, with a line for each cell.</param>
internal sealed record StackedHeader(Headings Headings, int First, int Last, string Title)
{
    private const int MostRows = 8;
    private const int MostWordsInPart = 4;

    /// <summary>These start a remark about the whole table, wherever its cell is.</summary>
    private static readonly string[] WholeTableWords = ["all", "amounts", "figures", "values", "rates"];

    /// <summary>How the rows down to the header's last were understood.</summary>
    public IEnumerable<string> Notes
    {
        get
        {
            if (First > 0)
            {
                yield return FileFaults.Title(First);
            }

            if (Last > First)
            {
                yield return $"the header takes {Last - First + 1} rows";
            }
        }
    }

    /// <summary>The first header with enough known columns, and any rows below it that complete its names.</summary>
    /// <param name="known">Counts the columns that the reader knows.</param>
    public static StackedHeader? Find(Row[] top, Func<Headings, int> known, int enough, FileFaults faults)
    {
        int main = 0;
        while (main < top.Length && known(Around(top, main, main, faults).Headings) < enough)
        {
            main++;
        }

        if (main == top.Length)
        {
            return null;
        }

        StackedHeader header = Around(top, main, main, faults);
        for (int next = main + 1; next + 1 < top.Length && IsOfWords(top[next]); next++)
        {
            bool ofUnits = top[next].Filled.All(HeadingUnit.IsAlone);
            StackedHeader longer = Around(top, ofUnits ? main : next, next, faults);
            if (!ofUnits && known(longer.Headings) <= known(header.Headings))
            {
                break;
            }

            main = ofUnits ? main : next;
            header = longer;
        }

        return header;
    }

    /// <summary>
    /// The header whose names are in one row, with the rows of words just above it and those down to its last.
    /// </summary>
    public static StackedHeader Around(Row[] top, int main, int last, FileFaults faults)
    {
        int first = main;
        while (first > 0 && main - first < MostRows && IsAbove(top[first - 1], top[first]))
        {
            first--;
        }

        Row[] rows = top[first..(last + 1)];
        int widthBelow = last + 1 < top.Length ? top[last + 1].Width : 0;
        int width = Math.Max(top[main].Width, Math.Min(rows.Max(row => row.Width), widthBelow));
        string[][] cells = [.. rows.Select((row, i) => PartsOf(row, width, isMain: first + i == main))];
        SpreadMergedCells(cells, main - first);

        string[][] parts = [.. Enumerable.Range(0, width).Select(column => Column(cells, column))];
        string[] names =
        [
            .. cells[main - first].Select((name, column) => name.Length > 0 ? name : string.Join(' ', parts[column])),
        ];
        string title = string.Join(
            '\n',
            top.Take(first).SelectMany(row => row.Filled).Concat(Remarks(top[first..main]))
        );
        return new StackedHeader(new Headings(top[main].Line, names, parts, faults), first, last, title);
    }

    /// <summary>
    /// Whether a row could be part of a header: it has no date, and no number but a unit such as $000.
    /// </summary>
    public static bool IsOfWords(Row row) =>
        Enumerable.Range(0, row.Width).All(column => HeadingUnit.IsAlone(row.Cells[column]) || !row.HasFigure(column));

    private static bool IsAbove(Row above, Row below) =>
        above.Line + 1 == below.Line && above.Width > 1 && IsOfWords(above);

    private static bool IsPart(string cell)
    {
        string[] words = Headings.Words(cell);
        return words.Length <= MostWordsInPart && !WholeTableWords.Contains(words.FirstOrDefault());
    }

    private static IEnumerable<string> Remarks(Row[] rows) =>
        rows.SelectMany(row => row.Filled).Where(cell => !IsPart(cell));

    private static string[] PartsOf(Row row, int width, bool isMain) =>
        [.. Enumerable.Range(0, width).Select(row.Cell).Select(cell => isMain || IsPart(cell) ? cell : "")];

    private static string[] Column(IEnumerable<string[]> rows, int column) =>
        [.. rows.Select(row => row[column]).Where(cell => cell.Length > 0)];

    /// <summary>A cell that is merged across columns is saved in the first of them alone.</summary>
    private static void SpreadMergedCells(string[][] cells, int main)
    {
        string[] names = cells[main];
        Dictionary<string, int> uses = names.CountBy(Headings.Key).ToDictionary();
        for (int column = 1; column < names.Length; column++)
        {
            if (column > 1 && names[column].Length == 0 && Column(cells[(main + 1)..], column).Length > 0)
            {
                names[column] = names[column - 1];
            }
            else if (
                main > 0
                && names[column].Length > 0
                && uses[Headings.Key(names[column])] > 1
                && Column(cells[..main], column).Length == 0
            )
            {
                cells[main - 1][column] = cells[main - 1][column - 1];
            }
        }
    }
}
