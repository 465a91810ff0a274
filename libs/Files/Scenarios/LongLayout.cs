using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>A row for each scenario and period, under a header. Columns and rows may be in any order. The NAIC's GOES files are such.</summary>
internal sealed class LongLayout
{
    public static readonly string[] ScenarioNames =
        ["scenario", "scen", "scn", "scenario id", "scenario no", "scenario number", "scenario name", "scen id", "scen no", "path", "path id", "trial", "sim", "simulation", "sim id", "run", "iteration"];

    public static readonly string[] PeriodNames =
        ["period", "time", "t", "step", "time step", "month", "months", "quarter", "year", "years", "date", "projection month", "projection year", "time years", "time months"];

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly Headings header;
    private readonly int scenario, period, regime;

    /// <summary>One, or a series's price and income.</summary>
    private readonly int[] figures;

    public LongLayout(TableReader table, Headings header, FileFaults faults, ScenarioSettings settings)
    {
        (this.table, this.header, this.faults) = (table, header, faults);
        scenario = header.Find("scenario_column", settings.ScenarioColumn, header.Matching(ScenarioNames).Length > 0 ? ScenarioNames : ["id"]);
        period = header.Find("period_column", settings.PeriodColumn, header.Matching("period").Length > 0 ? ["period"] : PeriodNames);
        regime = header.Find("regime", null, "regime");
        if (scenario < 0 || period < 0 || scenario == period)
        {
            string missing = scenario < 0 ? "scenario" : "period";
            throw faults.Fatal(header.Line, $"no column is known as the {missing}; set {missing}_column to one of {header.List(header.Named)}");
        }

        figures = FindSeries(settings.Series);
    }

    private int[] Others => [.. header.Named.Except([scenario, period, regime])];

    public static bool IsHeader(Headings row, ScenarioSettings settings)
    {
        bool scenario = row.Matching(settings.ScenarioColumn is { } named ? [named, .. ScenarioNames] : [.. ScenarioNames, "id"]).Length > 0;
        bool period = row.Matching(settings.PeriodColumn is { } given ? [given, .. PeriodNames] : PeriodNames).Length > 0;

        // With one of the two beside a column of figures, the other is reported as missing.
        return row.Count >= 3 && ((scenario && period) || ((scenario || period) && (settings.Layout == Layout.LongTable || (settings.ScenarioColumn ?? settings.PeriodColumn) is not null || row.Matching("growth", "return").Length > 0)));
    }

    [MethodImpl(AggressiveOptimization)]
    public void Read(ScenarioGrid grid)
    {
        Describe(grid);
        while (table.Next())
        {
            if (table.Width > header.Count)
            {
                faults.Add(table.Line, FileFaults.TooWide(table.Width, header.Count));
            }
            else if (grid.Scenario(table[scenario], table.Line, scenario) is >= 0 and var place && grid.Times.Find(table[period], table.Line, period) is >= 0 and var time)
            {
                double figure = grid.Number(figures[0]), income = figures.Length > 1 ? grid.Number(figures[1]) : 0;
                grid.Put(place, time, figure + income, double.IsNaN(income) ? figures[1] : figures[0], ReadRegime());
            }
        }
    }

    private void Describe(ScenarioGrid grid)
    {
        bool priceAlone = figures is [var only] && header.KeyOf(only) is var key && key.EndsWith("price", StringComparison.Ordinal) && key.Length > 5 && header.Matching($"{key[..^5]}income").Length > 0;
        (grid.Heading, grid.Times.Heading, grid.PriceAndIncome) = (header[figures[0]], header[period], figures.Length > 1 || priceAlone);
        int[] unused = [.. Others.Except(figures)];
        grid.Notes.Add($"one row a scenario and period, from {string.Join(" plus ", figures.Select(column => FileFaults.Quote(header[column])))}");
        grid.Notes.AddRange(unused.Length > 0 ? [$"not used: {(unused.Length > 5 ? $"{unused.Length} other columns" : header.List(unused))}"] : []);
        grid.Warnings.AddRange(priceAlone ? [$"{FileFaults.Quote(grid.Heading)} in {faults.Name} leaves out the income. For the total return, set series without the word Price."] : []);
        grid.Warnings.AddRange(unused.Where(column => regime < 0 && header.KeyOf(column).StartsWith("regim", StringComparison.Ordinal))
            .Select(column => $"{FileFaults.Quote(header[column])} in {faults.Name} is not used. A column of regimes is named regime."));
    }

    private int[] FindSeries(string? series)
    {
        int[] others = Others;
        int[] Named(string name) => header.Matching(name).Intersect(others).Any() ? [header.Find("series", name)] : [];
        int[] Pair(string stem) => Named($"{stem} price") is [var price] && Named($"{stem} income") is [var income] ? [price, income] : [];
        string[] stems = [.. others.Select(column => header[column]).Where(name => name.EndsWith("price", StringComparison.OrdinalIgnoreCase)).Select(name => name[..^5].TrimEnd(' ', '_', '.')).Where(stem => Pair(stem).Length > 0)];
        int[] found = series is not null ? Named(series) is [_] exact ? exact : Pair(series)
            : others.Length == 1 ? others
            : others.Length == 2 && stems is [var stem] ? Pair(stem)
            : Named("growth");
        return found.Length > 0 ? found : throw faults.Fatal(header.Line, others.Length == 0 ? "there is no column of figures beside the scenario and the period"
            : $"{(series is null ? "more than one column could hold the figures" : $"there is no series {FileFaults.Quote(series)}")}; set series to one of {(stems.Length > 0 ? FileFaults.List(stems) : header.List(others))}");
    }

    private byte ReadRegime()
    {
        if (table[regime].IsEmpty)
        {
            return 0;
        }

        if (table.Number(regime, out double number) is null && number is 1 or 2)
        {
            return (byte)number;
        }

        faults.Add(table.Line, $"{header.Place(regime)} must be 1 or 2, not {FileFaults.Quote(table[regime])}");
        return 0;
    }
}
