namespace Nestor.Files.Scenarios;

/// <param name="Periods">Later periods are cut, and fewer are a fault.</param>
/// <param name="MemoryBytes">How much of the file is held in memory at once.</param>
public sealed record ScenarioNeeds(int Periods, int MostScenarios, long MemoryBytes = 128 << 20);

/// <summary>A user's scenarios, read and checked in full.</summary>
public sealed class ScenarioFile : IDisposable
{
    private const int MostTitleRows = 30;

    private readonly ScenarioSpool spool;
    private readonly ScenarioLayout layout;

    private ScenarioFile(ScenarioSpool spool, ScenarioLayout layout, string description) =>
        (this.spool, this.layout, Description) = (spool, layout, description);

    public int Count => layout.Order.Length;

    /// <summary>In scenario order; null when they count from 1.</summary>
    public IReadOnlyList<string>? Ids => layout.Ids;

    /// <summary>Whether the regime of every period is given.</summary>
    public bool HasRegimes => layout.HasRegimes;

    /// <summary>How the file was understood, with all that was left out.</summary>
    public string Description { get; }

    public IReadOnlyList<string> Warnings => layout.Warnings;

    /// <summary>Valid until another scenario is asked for.</summary>
    public ScenarioRow this[int index] => spool[layout.Order[index]];

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static ScenarioFile Read(Func<Stream> open, string name, ScenarioNeeds needs, CancellationToken cancellation = default)
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults);
        var (layout, titleRows) = FindLayout(table, faults, needs);
        var spool = new ScenarioSpool(needs.Periods, needs.MemoryBytes);
        try
        {
            layout.Read(spool, cancellation);
            faults.ThrowIfAny();
            if (layout.Order.Length == 0)
            {
                throw faults.Fatal(table.Line, "there are no scenarios below the header");
            }

            string description = $"{layout.Order.Length:N0} scenarios of {layout.PeriodsInFile} periods, {layout.Description}"
                + (layout.PeriodsInFile > needs.Periods ? $"; cut to the first {needs.Periods} periods" : "")
                + (titleRows > 0 ? $"; {titleRows} {(titleRows == 1 ? "row" : "rows")} of text at the top passed over" : "");
            var file = new ScenarioFile(spool, layout, description);
            file.DoubtMeaning(name);
            return file;
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    public void Dispose() => spool.Dispose();

    private static (ScenarioLayout Layout, int TitleRows) FindLayout(TableReader table, FileFaults faults, ScenarioNeeds needs)
    {
        int titleRows = 0;
        for (; titleRows <= MostTitleRows && table.Next(); titleRows++)
        {
            if (LongLayout.IsHeader(table))
            {
                return (new LongLayout(table, faults, needs), titleRows);
            }

            // A row with a bad cell or two is still data, and must be reported rather than passed over as a title.
            int numbers = Enumerable.Range(0, table.Width).Count(column => TableReader.TryNumber(table[column], out _));
            if (table.Width > 1 && (2 * numbers > table.Width || (TableReader.TryNumber(table[0], out double first) && first == 1)))
            {
                return (new WideLayout(table, faults, needs), titleRows);
            }
        }

        throw faults.Fatal(1, titleRows == 0
            ? "the file is empty"
            : "no scenarios were found; give a header of scenario,period,growth, or a row for each scenario of a 1 and then growth factors, with commas, semicolons or tabs between cells");
    }

    /// <summary>Index levels and returns can pass for growth factors, cell by cell. Over many cells they cannot.</summary>
    private void DoubtMeaning(string name)
    {
        double sum = 0, squares = 0, changes = 0, count = 0;
        for (int i = 0; i < Math.Min(Count, 1000); i++)
        {
            double previous = 0;
            foreach (double growth in this[i].Growth)
            {
                double x = Math.Log(growth);
                (sum, squares, changes, count, previous) = (sum + x, squares + (x * x), changes + ((x - previous) * (x - previous)), count + 1, x);
            }
        }

        if (sum / count < -1)
        {
            layout.Warnings.Add($"The typical growth in {name} is {Math.Exp(sum / count):G2} a period. Are these returns? They are used as factors S(t)/S(t-1), where 1.02 is a return of 2%.");
        }
        else if (squares / count > 0.005 && changes < 0.4 * squares)
        {
            layout.Warnings.Add($"The growth in {name} changes little from one period to the next. Are these index levels? They are used as factors S(t)/S(t-1).");
        }
    }
}
