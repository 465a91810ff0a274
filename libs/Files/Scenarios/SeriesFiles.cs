using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>Which of a source's series are wanted.</summary>
/// <param name="Names">
/// One for each index, in order. Empty for the series that the settings name, or the only one.
/// </param>
/// <param name="WithYields">Whether any yields are wanted too.</param>
public sealed record SeriesChoice(IReadOnlyList<string> Names, bool WithYields)
{
    /// <summary>
    /// Whether a source of several series, of which none is named, gives them all, and any source gives its yields.
    /// </summary>
    public bool TakesAll { get; init; }
}

/// <summary>
/// Reads scenarios that may have several series and yields: one long file, or a zip of a file for each.
/// </summary>
public static class SeriesFiles
{
    private const int MostSeries = 60;

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static ScenarioTable Read(
        Func<Stream> open,
        string name,
        ScenarioSettings settings,
        SeriesChoice choice,
        CancellationToken cancellation = default
    )
    {
        bool takesAll = choice.TakesAll && settings.Series is null;
        if (choice is { Names.Count: 0, WithYields: false, TakesAll: false })
        {
            return ScenarioFile.Read(open, name, settings, cancellation);
        }

        var faults = new FileFaults(name);
        using ScenarioArchive? archive = settings.Table.Sheet is null ? ScenarioArchive.Open(open, faults) : null;
        if (archive is not null)
        {
            string[] files = archive.Choose(choice.Names, settings.Series, takesAll);
            ScenarioSettings each = Shared(settings, files.Length) with { Series = null };
            return Combine(
                files,
                file => archive.ReadSeries(file, each, cancellation),
                () => archive.ReadYields(settings, cancellation),
                choice.WithYields || choice.TakesAll,
                faults
            );
        }

        return ReadTable(open, faults, settings, choice, cancellation);
    }

    private static CombinedScenarios ReadTable(
        Func<Stream> open,
        FileFaults faults,
        ScenarioSettings settings,
        SeriesChoice choice,
        CancellationToken cancellation
    )
    {
        string name = faults.Name;
        bool takesAll = choice.TakesAll && settings.Series is null;
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        LongColumns? columns = LongColumns.Find(table, faults, settings);
        string?[] series = Choose(columns, choice, settings, faults);
        if (series is [null] && takesAll && columns?.Series is { Length: > 1 } all && !columns.HasGrowthColumn)
        {
            series = all;
        }

        bool hasYields = columns?.Yields.Columns.Any() == true;
        bool wantsYields = choice.WithYields || (takesAll && series.Length > 1);
        if (settings.Yields is not null && !hasYields)
        {
            throw faults.Fatal("yields is set, but no column is headed by a tenor, such as 3m or 10y");
        }

        YieldPaths? ReadYields() => hasYields ? columns!.Yields.Read(table, columns.Scenario, columns.Period) : null;
        CombinedScenarios ReadAll(bool withYields)
        {
            ScenarioSettings shared = Shared(settings, series.Length) with
            {
                Beside = [.. series.OfType<string>()],
                SkipsYields = withYields,
            };
            return Combine(
                series,
                one => ScenarioFile.Read(open, name, shared with { Series = one ?? settings.Series }, cancellation),
                ReadYields,
                withYields,
                faults
            );
        }

        if (wantsYields || !choice.TakesAll || !hasYields)
        {
            return ReadAll(wantsYields);
        }

        try
        {
            return ReadAll(withYields: true);
        }
        catch (BadFileException)
        {
            // Nothing asked for these yields, so a fault in them gives only the warning that they are not used.
            faults = new FileFaults(name);
            return ReadAll(withYields: false);
        }
    }

    /// <summary>Null stands for the series that the settings name, or the only one.</summary>
    private static string?[] Choose(
        LongColumns? columns,
        SeriesChoice choice,
        ScenarioSettings settings,
        FileFaults faults
    )
    {
        if (choice.Names is [] or [_])
        {
            bool isNamed = settings.Series is null && choice.Names is [var only] && columns?.Has(only) == true;
            return [isNamed ? choice.Names[0] : null];
        }

        if (columns is null)
        {
            throw faults.Fatal(
                $"it has one series, and the market has {choice.Names.Count} indices; give a row for "
                    + "each scenario and period, with a column for each index, or a zip of a file for each"
            );
        }

        if (choice.Names.FirstOrDefault(wanted => !columns.Has(wanted)) is { } missing)
        {
            throw faults.Fatal(
                columns.Line,
                $"there is no series {FileFaults.Quote(missing)}; set that index's series under "
                    + $"market.indices to one of {FileFaults.List(columns.Series)}"
            );
        }

        return [.. choice.Names];
    }

    /// <summary>The series share one budget of memory.</summary>
    private static ScenarioSettings Shared(ScenarioSettings settings, int series) =>
        settings with
        {
            MemoryBytes = settings.MemoryBytes / series,
        };

    private static CombinedScenarios Combine(
        string?[] names,
        Func<string?, ScenarioTable> readSeries,
        Func<YieldPaths?> readYields,
        bool withYields,
        FileFaults faults
    )
    {
        if (names.Length > MostSeries)
        {
            throw faults.Fatal($"it has more than the limit of {MostSeries} series; set series to one");
        }

        List<ScenarioTable> tables = [];
        try
        {
            tables.AddRange(names.Select(readSeries));
            return new CombinedScenarios([.. names.OfType<string>()], tables, withYields ? readYields() : null, faults);
        }
        catch
        {
            tables.ForEach(table => table.Dispose());
            throw;
        }
    }
}
