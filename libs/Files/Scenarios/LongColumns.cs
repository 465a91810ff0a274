using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>What the header of a long file shows of its series and its yields.</summary>
internal sealed class LongColumns
{
    private const int RowsLookedAt = 20;

    private readonly bool namesSeriesInRows;

    private LongColumns(Headings header, Row[] firstRows, FileFaults faults, ScenarioSettings settings)
    {
        Line = header.Line;
        (Scenario, Period) = LongLayout.FindKeys(header, faults, settings);
        Yields = new YieldColumns(header, faults, settings);
        int[] others = [.. header.Named.Except([Scenario, Period, .. header.Matching("regime"), .. Yields.Columns])];
        int[] texts = [.. others.Where(column => HoldsText(column, firstRows))];
        string[] names =
        [
            .. others
                .Except(texts)
                .Where(column => !LongLayout.IsWeight(header[column]))
                .Select(column => header[column]),
        ];
        namesSeriesInRows = header.Matching(LongLayout.SeriesNames).Intersect(texts).Any();
        HasGrowthColumn = header.Matching("growth").Length > 0;

        // A series of the NAIC's has a Price column and an Income column.
        string[] stems =
        [
            .. names
                .Select(LongLayout.StemOfPrice)
                .OfType<string>()
                .Where(stem => header.Matching($"{stem} income").Length > 0),
        ];
        Series = stems.Length > 0 ? stems : names;
        Headings = [.. names, .. stems];
    }

    public int Line { get; }

    public int Scenario { get; }

    public int Period { get; }

    public YieldColumns Yields { get; }

    /// <summary>Every series that it has a column for.</summary>
    public string[] Series { get; }

    /// <summary>Whether it has the column that is taken when no series is named.</summary>
    public bool HasGrowthColumn { get; }

    private string[] Headings { get; }

    /// <summary>Null unless the table is long. Otherwise its next row is the first of figures.</summary>
    public static LongColumns? Find(TableReader table, FileFaults faults, ScenarioSettings settings)
    {
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        for (int place = 0; place < top.Length; place++)
        {
            if (LongLayout.HeaderAt(top, place, faults, settings) is { } header)
            {
                table.StartAt(header.Last + 1);
                return new LongColumns(header.Headings, [.. table.Peek(0, RowsLookedAt)], faults, settings);
            }
        }

        return null;
    }

    /// <summary>Where each row names its series, only reading them can tell, so any may be there.</summary>
    public bool Has(string series) =>
        namesSeriesInRows || Headings.Any(name => Tables.Headings.Key(name) == Tables.Headings.Key(series));

    /// <summary>A column of figures with a bad cell is still a series, so that reading it names the cell.</summary>
    private static bool HoldsText(int column, Row[] rows) =>
        !rows.Any(row => row.HasFigure(column)) && rows.Any(row => !NumberText.IsMissing(row.Cell(column)));
}
