using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

/// <summary>
/// Takes one table's rows from a list in which ages repeat, for several years or for several kinds of life.
/// </summary>
internal sealed class PlainRowChoice(
    Headings header,
    PlainColumns columns,
    FileFaults faults,
    MortalitySettings settings
)
{
    /// <summary>What was chosen, for the description.</summary>
    public List<string> Notes { get; } = [];

    /// <param name="tableName">Null if the setting is absent, or has chosen a section already.</param>
    public List<PlainRow> Choose(List<PlainRow> rows, string? tableName) => OfOneTable(OfOneYear(rows), tableName);

    /// <summary>Whether two rows are for the same age and sex, and alike in these columns too.</summary>
    public bool AgesRepeat(List<PlainRow> rows, params int[] apart)
    {
        int[] key = [columns.Age, columns.Sex, .. apart];
        return rows.DistinctBy(row => Label(row, key)).Count() < rows.Count;
    }

    private static string Label(PlainRow row, int[] of) => string.Join(' ', of.Select(column => row[column].Text));

    private List<PlainRow> OfOneYear(List<PlainRow> rows)
    {
        // A cohort's table may have a year for each age, and is one table all the same.
        bool byYear = columns.Year >= 0 && AgesRepeat(rows, columns.Duration);
        if (!byYear && (settings.Year is null || columns.AreOfOneYear))
        {
            return rows;
        }

        int? YearOf(PlainRow row) => DateText.Parse(row[columns.Year].Text.Split('-', '–', '/')[0])?.Year;
        int[] years = [.. rows.Select(YearOf).OfType<int>()];
        if (years.Length == 0 && settings.Year is null)
        {
            return rows;
        }

        int year = TableChoice.Year(
            years,
            settings.Year,
            faults,
            $"the ages repeat, since {header.Place(Math.Max(columns.Year, 0))} has several years"
        );
        if (rows.Find(row => YearOf(row) is null) is { } odd)
        {
            throw faults.Fatal(
                odd.Line,
                $"{header.Place(columns.Year)} must be a year, not {FileFaults.Quote(odd[columns.Year].Text)}"
            );
        }

        Notes.Add($"the year {year}");
        return rows.FindAll(row => YearOf(row) == year);
    }

    private List<PlainRow> OfOneTable(List<PlainRow> rows, string? tableName)
    {
        int[] labels =
        [
            .. columns.Others.Except([.. columns.Rates, columns.Duration]).Where(column => IsLabel(rows, column)),
        ];
        int[][] choices = [.. labels.Select(column => new[] { column }), labels];
        int[]? apart = AgesRepeat(rows, columns.Duration)
            ? choices.FirstOrDefault(each => !AgesRepeat(rows, [columns.Duration, .. each]))
            : null;
        if (apart is null)
        {
            bool named =
                tableName is null
                || labels.Any(column => Headings.Key(rows[0][column].Text) == Headings.Key(tableName));
            if (!named)
            {
                throw faults.Fatal("table_name is set, but the file holds one table");
            }

            return rows;
        }

        IGrouping<string, PlainRow>[] tables = [.. rows.GroupBy(row => Label(row, apart))];
        string cause = $"the ages repeat, since {header.List(apart)} names several tables";
        IGrouping<string, PlainRow> chosen = tables[
            TableChoice.Table([.. tables.Select(table => table.Key)], tableName, faults, cause)
        ];
        Notes.Add(FileFaults.Quote(chosen.Key));
        return [.. chosen];
    }

    /// <summary>Whether each of a column's values is on at least two rows on average, as no rates are.</summary>
    private static bool IsLabel(List<PlainRow> rows, int column) =>
        2 * rows.DistinctBy(row => row[column].Text).Count() <= rows.Count;
}
