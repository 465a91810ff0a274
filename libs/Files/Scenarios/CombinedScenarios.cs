namespace Nestor.Files.Scenarios;

/// <summary>Several series of the same scenarios, and perhaps their yields.</summary>
internal sealed class CombinedScenarios : ScenarioTable
{
    private readonly IReadOnlyList<ScenarioTable> tables;
    private readonly YieldPaths? yields;

    /// <param name="tables">One for each name. They are disposed of with this.</param>
    /// <exception cref="BadFileException">They are not of the same scenarios and periods.</exception>
    public CombinedScenarios(
        IReadOnlyList<string> names,
        IReadOnlyList<ScenarioTable> tables,
        YieldPaths? yields,
        FileFaults faults
    )
    {
        this.tables = tables;
        this.yields = yields;
        ScenarioTable first = tables[0];
        Series = names;
        Quotes = yields?.Quotes;
        Count = first.Count;
        Periods = first.Periods;
        Months = first.Months;
        Ids = first.Ids;
        HasRegimes = first.HasRegimes;
        MayLackStart = first.MayLackStart;
        Warnings.AddRange(tables.SelectMany(table => table.Warnings).Distinct());
        foreach (var (name, table) in names.Zip(tables))
        {
            if (table.Count != Count || table.Periods != Periods || !IdsOf(table.Ids).SequenceEqual(IdsOf(Ids)))
            {
                throw faults.Fatal(
                    $"{FileFaults.Quote(name)} has {table.Count:N0} scenarios of {table.Periods} periods, "
                        + $"and {FileFaults.Quote(names[0])} has {Count:N0} of {Periods}; "
                        + "every series needs the same scenarios, under the same ids"
                );
            }
        }

        if (
            yields is not null
            && (
                yields.Paths.Length != Count
                || yields.Dates != Periods + 1
                || !IdsOf(yields.Ids ?? Ids).SequenceEqual(IdsOf(Ids))
            )
        )
        {
            throw faults.Fatal(
                $"it has yields at {yields.Dates} dates of {yields.Paths.Length:N0} scenarios, "
                    + $"and growth for {Periods} periods of {Count:N0}; "
                    + "each scenario needs a curve for today and for the end of every period"
            );
        }

        Description = Describe();
    }

    public override void Read(int index, Span<double> growth, Span<byte> regimes) =>
        tables[0].Read(index, growth, regimes);

    public override void ReadSeries(int series, int index, Span<double> growth) =>
        tables[series].ReadSeries(0, index, growth);

    public override void ReadYields(int index, Span<double> into) =>
        yields!.Paths[index].AsSpan(0, into.Length).CopyTo(into);

    protected override void Release()
    {
        foreach (ScenarioTable table in tables)
        {
            table.Dispose();
        }
    }

    private string Describe()
    {
        string first = tables[0].Description;
        if (Series.Count < 2)
        {
            return yields is null ? first : $"{yields.Description}. It has {first}";
        }

        string withYields = yields is null ? "" : $", and {yields.Description}";
        string whole = $"{Series.Count} series, {FileFaults.List([.. Series])}{withYields}. The first has {first}";
        if (tables.All(table => table.Kind == tables[0].Kind))
        {
            return whole;
        }

        IEnumerable<string> kinds = Series.Zip(tables, (name, table) => $"{FileFaults.Quote(name)} has {table.Kind}");
        return $"{whole}. The series differ: {string.Join(", ", kinds)}";
    }

    private IEnumerable<string> IdsOf(IReadOnlyList<string>? ids) =>
        ids ?? Enumerable.Range(1, Count).Select(number => $"{number}");
}
