namespace Nestor.Files.Scenarios;

/// <summary>Reads the rows of one layout of scenario file into a spool.</summary>
internal abstract class ScenarioLayout(TableReader table, FileFaults faults, ScenarioNeeds needs)
{
    /// <summary>No index grows twentyfold in a period; such a figure is a price or a percentage.</summary>
    private const double MostGrowth = 20;

    public abstract string Description { get; }

    /// <summary>The spool's slot of each scenario, in scenario order.</summary>
    public int[] Order { get; protected set; } = [];

    /// <summary>In scenario order; null when they count from 1.</summary>
    public string[]? Ids { get; protected set; }

    public bool HasRegimes { get; protected set; }

    public int PeriodsInFile { get; protected set; }

    public List<string> Warnings { get; } = [];

    protected TableReader Table => table;

    protected FileFaults Faults => faults;

    protected ScenarioNeeds Needs => needs;

    /// <summary>Starts at the table's current row.</summary>
    public abstract void Read(ScenarioSpool spool, CancellationToken cancellation);

    /// <summary>A growth factor, or NaN with a fault.</summary>
    protected double ReadGrowth(int column, int period)
    {
        ReadOnlySpan<char> cell = table[column];
        bool number = TableReader.TryNumber(cell, out double growth);
        if (number && growth is > 0 and <= MostGrowth)
        {
            return growth;
        }

        string cause = cell.IsEmpty ? "is missing"
            : !number ? $"must be a number, not {FileFaults.Quote(cell)}"
            : $"must be a factor S(t)/S(t-1) above 0 and at most {MostGrowth}, such as 1.02 for a return of 2%, not {FileFaults.Quote(cell)}";
        faults.Add(table.Line, $"growth of period {period} (column {column + 1}) {cause}");
        return double.NaN;
    }

    protected void CheckRoomFor(int scenarios)
    {
        if (scenarios > needs.MostScenarios)
        {
            throw faults.Fatal(table.Line, $"more than the limit of {needs.MostScenarios:N0} scenarios");
        }
    }
}
