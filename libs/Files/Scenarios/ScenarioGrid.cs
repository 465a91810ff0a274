using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>
/// What a layout fills: a figure for each scenario and time, both numbered in the order in which they first appear.
/// </summary>
internal sealed class ScenarioGrid(TableReader table, FileFaults faults, ScenarioSettings settings) : IDisposable
{
    private readonly Dictionary<string, int> places = [];
    private readonly ScenarioSpool spool = new(settings.MemoryBytes);
    private readonly List<string> ids = [];

    public TimeAxis Times { get; } = new(faults, table);

    public int Count => ids.Count;

    /// <summary>The heading of the figures, which may say what they are.</summary>
    public string Heading { get; set; } = "";

    /// <summary>The text above the table, which may say so too.</summary>
    public string Title { get; set; } = "";

    /// <summary>Whether the figures are of the NAIC's generator, and so returns, with time 0 the start.</summary>
    public bool PriceAndIncome { get; set; }

    /// <summary>How the layout was understood.</summary>
    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The lines of the totals and averages that were passed over.</summary>
    public List<int> Summaries { get; } = [];

    public IReadOnlyList<string> Ids => ids;

    public ReadOnlySpan<Figure> this[int scenario] => spool.Read(scenario, Times.Count);

    public string IdOf(int scenario) => ids[scenario];

    public bool Has(int scenario, int time) => this[scenario][time].Line > 0;

    /// <summary>
    /// Whether the table's row sums up others. One that could be of a scenario named Average is kept.
    /// </summary>
    /// <param name="id">Empty where the row has only a time.</param>
    [MethodImpl(AggressiveOptimization)]
    public bool PassesOverSummary(ReadOnlySpan<char> id, ReadOnlySpan<char> time)
    {
        if (
            id is [] or [.., >= '0' and <= '9']
            && time is [] or [>= '0' and <= '9'] or [>= '0' and <= '9', .., >= '0' and <= '9']
        )
        {
            return false;
        }

        bool hasTime = Times.Knows(time) || TimeAxis.IsLabel(time.ToString());
        bool isSummary = RowLabels.IsTotal(id) || (!hasTime && (RowLabels.IsSummary(time) || RowLabels.IsSummary(id)));
        if (isSummary)
        {
            Summaries.Add(table.Line);
        }

        return isSummary;
    }

    /// <summary>−1, with a fault, if it is no id.</summary>
    public int Scenario(ReadOnlySpan<char> id, int line, int column)
    {
        if (places.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(id, out int place))
        {
            return place;
        }

        if (id.Length is 0 or > 100 || id.ContainsAnyInRange('\0', '\x1f') || id.ContainsAnyInRange('\x7f', '\x9f'))
        {
            faults.Add(
                line,
                $"column {column + 1} must be a scenario's id of 1 to 100 printable characters, "
                    + $"not {FileFaults.Quote(id)}"
            );
            return -1;
        }

        ids.Add(
            ids.Count < settings.MostScenarios
                ? id.ToString()
                : throw faults.Fatal(line, $"there are more than the limit of {settings.MostScenarios:N0} scenarios")
        );
        return places[ids[^1]] = ids.Count - 1;
    }

    /// <summary>A cell of the table's row. NaN if it is empty, which only the start may be, or at fault.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Number(int column)
    {
        if (table.Number(column, out double number, settings.Kind == FigureKind.Percent ? 100 : 1) is not { } fault)
        {
            return number;
        }

        if (!NumberText.IsMissing(table[column]))
        {
            faults.Add(table.Line, $"column {column + 1} {fault}");
        }

        return double.NaN;
    }

    /// <summary>Returns false, with a fault, if the figure has been given already.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Put(int scenario, int time, double value, int column, byte regime = 0)
    {
        ref Figure figure = ref spool.Edit(scenario, Times.Count)[time];
        if (figure.Line != 0)
        {
            faults.Add(
                table.Line,
                $"{Times.Name(time)} of scenario {FileFaults.Quote(ids[scenario])} is repeated; "
                    + $"it is also on line {figure.Line}"
            );
            return false;
        }

        figure = new Figure(value, table.Line, (ushort)column, regime);
        return true;
    }

    public int[] Order() => RowLabels.Order(ids, alphabetical: false);

    public void Dispose() => spool.Dispose();
}
