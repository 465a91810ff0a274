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

    /// <summary>Of a period's log growth, in the first thousand scenarios; null for a few hand-made ones.</summary>
    public double? Volatility { get; private set; }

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
        (int Line, int Width) above = default;
        for (; titleRows <= MostTitleRows && table.Next(); titleRows++)
        {
            if (LongLayout.IsHeader(table))
            {
                return (new LongLayout(table, faults, needs), titleRows);
            }

            if (IsWideRow(table))
            {
                var wide = new WideLayout(table, faults, needs);
                if (above.Width == table.Width)
                {
                    wide.Warnings.Add($"{faults.Name}:{above.Line}: this row is as wide as the scenarios but has no numbers, so it is taken for a header.");
                }

                return (wide, titleRows);
            }

            above = (table.Line, table.Width);
        }

        throw faults.Fatal(1, titleRows == 0
            ? "the file is empty"
            : "no scenarios were found; give a header of scenario,period,growth, or a row for each scenario of a 1 and then growth factors, with commas, semicolons or tabs between cells");
    }

    /// <summary>A broken first scenario is still a scenario, and must be refused rather than passed over as a title.</summary>
    private static bool IsWideRow(TableReader table)
    {
        string[] cells = [.. Enumerable.Range(0, table.Width).Select(column => table[column].ToString())];
        static bool IsNumber(string text) => TableReader.TryNumber(text, out _) || text is "NA" or "NaN" or "#N/A" or ['#', .., '!' or '?'];
        return (cells.Length > 1 && 2 * cells.Count(IsNumber) > cells.Length)
            || (cells[0].Split(' ') is var words && words.All(IsNumber) && TableReader.TryNumber(words[0], out double first) && first == 1);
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

        Volatility = count >= 200 ? Math.Sqrt(Math.Max((squares / count) - (sum * sum / count / count), 0)) : null;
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
