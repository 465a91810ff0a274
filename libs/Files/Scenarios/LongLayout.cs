using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>
/// A row for each scenario and period, under a header. Columns and rows may be in any order. The NAIC's GOES files are
/// such.
/// </summary>
internal sealed class LongLayout
{
    public static readonly string[] ScenarioNames =
    [
        "scenario",
        "scen",
        "scn",
        "scenario id",
        "scenario no",
        "scenario number",
        "scenario name",
        "scen id",
        "scen no",
        "path",
        "path id",
        "trial",
        "sim",
        "simulation",
        "sim id",
        "run",
        "iteration",
    ];

    public static readonly string[] PeriodNames =
    [
        "period",
        "time",
        "t",
        "step",
        "time step",
        "month",
        "months",
        "quarter",
        "year",
        "years",
        "date",
        "projection month",
        "projection year",
        "time years",
        "time months",
    ];

    /// <summary>Of a column that says which series a row is of.</summary>
    public static readonly string[] SeriesNames =
    [
        "series",
        "fund",
        "index",
        "asset",
        "asset class",
        "variable",
        "ticker",
        "symbol",
    ];

    private const int MostSeriesListed = 100;

    private readonly TableReader table;
    private readonly FileFaults faults;
    private readonly Headings header;
    private readonly int scenario;
    private readonly int period;
    private readonly int regime;

    /// <summary>The column that says what the periods count, as an exported set has; −1 for none.</summary>
    private readonly int timeUnit;

    /// <summary>What that column says in the first row.</summary>
    private readonly string firstTimeUnit;

    /// <summary>The column that names each row's series; −1 where each series has its own column.</summary>
    private readonly int label;

    /// <summary>The series whose rows are wanted; null for every row.</summary>
    private readonly string? wantedLabel;

    private readonly HashSet<string> labels = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>One, or a series's price and income.</summary>
    private readonly int[] figures;

    private readonly ColumnSurvey[] weights;

    /// <summary>The first column of yields, if those are not read.</summary>
    private readonly ColumnSurvey? unusedYield;

    /// <summary>The columns of the yields, and then those of the other series that are read.</summary>
    private readonly int[] readElsewhere;

    public LongLayout(TableReader table, Headings header, FileFaults faults, ScenarioSettings settings)
    {
        this.table = table;
        this.header = header;
        this.faults = faults;
        (scenario, period) = FindKeys(header, faults, settings);
        regime = header.Find("regime", null, "regime");
        int[] yields = [.. new YieldColumns(header, faults, settings).Columns];
        readElsewhere = settings.SkipsYields ? yields : [];
        Row? first = table.Peek(0);
        timeUnit = header.Matching("time unit").FirstOrDefault(column => NamesPeriod(first?.Cell(column)), -1);
        firstTimeUnit = timeUnit < 0 ? "" : first!.Cell(timeUnit);
        label = header
            .Matching(SeriesNames)
            .Intersect(Others)
            .FirstOrDefault(
                column => first?.HasFigure(column) == false && !NumberText.IsMissing(first.Cell(column)),
                -1
            );
        int[] candidates = [.. Others.Where(column => column != label)];
        bool namesRows = label >= 0 && settings.Series is { } series && Series(candidates, series).Length == 0;
        wantedLabel = namesRows ? settings.Series!.Trim() : null;
        figures = FindSeries(candidates, namesRows ? null : settings.Series);
        weights =
        [
            .. Others
                .Except(figures)
                .Where(column => IsWeight(header[column]))
                .Select(column => new ColumnSurvey(column)),
        ];
        unusedYield = yields
            .Intersect(Others)
            .Except(figures)
            .Select(column => new ColumnSurvey(column))
            .FirstOrDefault();
        readElsewhere = [.. readElsewhere, .. settings.Beside.SelectMany(other => Series(candidates, other))];
    }

    private int[] Others => [.. header.Named.Except([scenario, period, regime, timeUnit, .. readElsewhere])];

    /// <summary>The header that a row among the first is, or starts; null if it is no long file's.</summary>
    public static StackedHeader? HeaderAt(Row[] top, int place, FileFaults faults, ScenarioSettings settings)
    {
        bool mayBeLong = settings.Layout is null or Layout.LongTable && top[place].Width < 1000;
        if (!mayBeLong || !IsHeader(new Headings(top[place], faults), settings))
        {
            return null;
        }

        bool unitsBelow = place + 2 < top.Length && top[place + 1].Filled.All(HeadingUnit.IsAlone);
        return StackedHeader.Around(top, place, unitsBelow ? place + 1 : place, faults);
    }

    /// <summary>The columns that say which scenario and which period a row is of.</summary>
    public static (int Scenario, int Period) FindKeys(Headings header, FileFaults faults, ScenarioSettings settings)
    {
        int scenario = header.Find(
            "scenario_column",
            settings.ScenarioColumn,
            header.Matching(ScenarioNames).Length > 0 ? ScenarioNames : ["id"]
        );
        int period = header.Find(
            "period_column",
            settings.PeriodColumn,
            header.Matching("period").Length > 0 ? ["period"] : PeriodNames
        );
        if (scenario < 0 || period < 0 || scenario == period)
        {
            string missing = scenario < 0 ? "scenario" : "period";
            throw faults.Fatal(
                header.Line,
                $"no column is recognised as the {missing}; set {missing}_column to one of "
                    + $"{header.List(header.Named)}"
            );
        }

        return (scenario, period);
    }

    public static bool IsWeight(string heading) =>
        Headings.Words(heading).Any(word => word is "weight" or "weights" or "wt" or "prob" or "probability");

    /// <summary>What comes before the word Price at the end of a heading; null if it has no such end.</summary>
    public static string? StemOfPrice(string heading) =>
        heading.EndsWith("price", StringComparison.OrdinalIgnoreCase)
            ? heading[..^"price".Length].TrimEnd(' ', '_', '.')
            : null;

    private static bool NamesPeriod(string? cell) =>
        Headings.Key(cell ?? "").TrimEnd('s') is "month" or "quarter" or "year";

    private static bool IsHeader(Headings row, ScenarioSettings settings)
    {
        bool scenario =
            row.Matching(
                settings.ScenarioColumn is { } named ? [named, .. ScenarioNames] : [.. ScenarioNames, "id"]
            ).Length > 0;
        bool period =
            row.Matching(settings.PeriodColumn is { } given ? [given, .. PeriodNames] : PeriodNames).Length > 0;

        // With one of the two beside a column of figures, the other is reported as missing.
        bool isLong =
            settings.Layout == Layout.LongTable
            || (settings.ScenarioColumn ?? settings.PeriodColumn) is not null
            || row.Matching("growth", "return").Length > 0;
        return row.Count >= 3 && ((scenario && period) || ((scenario || period) && isLong));
    }

    [MethodImpl(AggressiveOptimization)]
    public void Read(ScenarioGrid grid)
    {
        while (table.Next())
        {
            if (table.Width > header.Count)
            {
                faults.Add(table.Line, FileFaults.TooWide(table.Width, header.Count));
            }
            else if (label < 0 || IsOfWantedSeries())
            {
                ReadRow(grid);
            }
        }

        if (wantedLabel is not null && grid.Count == 0)
        {
            throw faults.Fatal(
                header.Line,
                $"there is no series {FileFaults.Quote(wantedLabel)}; "
                    + $"set series to one of {FileFaults.List([.. labels])}"
            );
        }

        Describe(grid);
    }

    [MethodImpl(AggressiveOptimization)]
    private void ReadRow(ScenarioGrid grid)
    {
        ReadOnlySpan<char> id = table[scenario];
        ReadOnlySpan<char> when = table[period];
        if (grid.PassesOverSummary(id, when))
        {
            return;
        }

        int place = grid.Scenario(id, table.Line, scenario);
        int time = place < 0 ? -1 : grid.Times.Find(when, table.Line, period);
        if (time < 0)
        {
            return;
        }

        if (labels.Count > 1 && wantedLabel is null && grid.Has(place, time))
        {
            throw faults.Fatal(
                table.Line,
                $"the periods repeat, since {header.Place(label)} names several series; set series to one, "
                    + $"such as {FileFaults.List([.. labels])}"
            );
        }

        if (timeUnit >= 0 && !table[timeUnit].Equals(firstTimeUnit, StringComparison.OrdinalIgnoreCase))
        {
            faults.Add(
                table.Line,
                $"{header.Place(timeUnit)} must be {FileFaults.Quote(firstTimeUnit)}, as it is in the first row"
            );
        }

        double figure = grid.Number(figures[0]);
        double income = figures.Length > 1 ? grid.Number(figures[1]) : 0;
        grid.Put(place, time, figure + income, double.IsNaN(income) ? figures[1] : figures[0], ReadRegime());
        foreach (ColumnSurvey weight in weights)
        {
            weight.Observe(table);
        }

        unusedYield?.Observe(table);
    }

    private bool IsOfWantedSeries()
    {
        ReadOnlySpan<char> own = table[label];
        if (labels.Count < MostSeriesListed)
        {
            labels.GetAlternateLookup<ReadOnlySpan<char>>().Add(own);
        }

        return wantedLabel is null || own.Equals(wantedLabel, StringComparison.OrdinalIgnoreCase);
    }

    private void Describe(ScenarioGrid grid)
    {
        string key = header.KeyOf(figures[0]);
        bool priceAlone =
            figures.Length == 1
            && key.Length > "price".Length
            && key.EndsWith("price", StringComparison.Ordinal)
            && header.Matching($"{key[..^"price".Length]}income").Length > 0;
        grid.Heading = header.FullName(figures[0]);
        grid.Times.Heading = timeUnit < 0 ? header.FullName(period) : firstTimeUnit;
        grid.PriceAndIncome = figures.Length > 1 || priceAlone;
        grid.Notes.Add(
            "one row a scenario and period, from "
                + $"{string.Join(" plus ", figures.Select(column => header.List([column])))}"
                + (wantedLabel is null ? "" : $" of {FileFaults.Quote(wantedLabel)}")
        );
        int[] unused = [.. Others.Except(figures).Where(column => wantedLabel is null || column != label)];
        if (unused.Length > 0)
        {
            grid.Notes.Add($"not used: {(unused.Length > 5 ? $"{unused.Length} other columns" : header.List(unused))}");
        }

        if (priceAlone)
        {
            grid.Warnings.Add(
                $"{header.List(figures)} in {faults.Name} leaves out the income. For the total return, "
                    + "set series without the word Price."
            );
        }

        foreach (
            int column in unused.Where(column =>
                regime < 0 && header.KeyOf(column).StartsWith("regim", StringComparison.Ordinal)
            )
        )
        {
            grid.Warnings.Add(
                $"{header.List([column])} in {faults.Name} is not used. A column of regimes is named regime."
            );
        }

        if (unusedYield is { Kinds: > 1 })
        {
            grid.Warnings.Add(
                $"The yields in {faults.Name}, such as {header.List([unusedYield.Column])}, are not used, "
                    + "so rates do not move in its scenarios. To use them, set yields to zero or par."
            );
        }

        foreach (ColumnSurvey weight in weights.Where(survey => survey.Kinds > 1))
        {
            grid.Warnings.Add(
                $"{header.List([weight.Column])} in {faults.Name} is not used: "
                    + "every scenario is taken to be equally likely."
            );
        }
    }

    private int[] Named(int[] candidates, string name) =>
        header.Matching(name).Intersect(candidates).Any() ? [header.Find("series", name)] : [];

    private int[] PriceAndIncome(int[] candidates, string stem) =>
        Named(candidates, $"{stem} price") is [var price] && Named(candidates, $"{stem} income") is [var income]
            ? [price, income]
            : [];

    private int[] Series(int[] candidates, string name) =>
        Named(candidates, name) is [_] exact ? exact : PriceAndIncome(candidates, name);

    private int[] FindSeries(int[] candidates, string? series)
    {
        string[] stems =
        [
            .. candidates
                .Select(column => StemOfPrice(header[column]))
                .OfType<string>()
                .Where(stem => PriceAndIncome(candidates, stem).Length > 0),
        ];
        int[] found = (series, candidates, stems) switch
        {
            (not null, _, _) => Series(candidates, series),
            (_, [_], _) => candidates,
            (_, [_, _], [var stem]) => PriceAndIncome(candidates, stem),
            _ => Named(candidates, "growth"),
        };
        if (found.Length > 0)
        {
            return found;
        }

        if (candidates.Length == 0)
        {
            throw faults.Fatal(header.Line, "there is no column of figures beside the scenario and the period");
        }

        string cause = series is null
            ? "more than one column could hold the figures"
            : $"there is no series {FileFaults.Quote(series)}";
        throw faults.Fatal(
            header.Line,
            $"{cause}; set series to one of {(stems.Length > 0 ? FileFaults.List(stems) : header.List(candidates))}"
        );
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
