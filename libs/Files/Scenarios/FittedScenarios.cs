namespace Nestor.Files.Scenarios;

/// <summary>Scenarios compounded to a contract's period, and cut to its term.</summary>
public sealed class FittedScenarios : ScenarioTable
{
    private readonly ScenarioTable source;
    private readonly int each;
    private readonly double[] fine;

    /// <summary>The place in the source of each series that is kept.</summary>
    private int[] kept;

    /// <param name="months">
    /// In one of the contract's periods. A source that does not say is taken to have the same.
    /// </param>
    /// <exception cref="BadFileException">They are too short, or their period too long.</exception>
    public FittedScenarios(ScenarioTable source, string name, int periods, int? months)
    {
        var faults = new FileFaults(name);
        string unit = UnitName(source.Months);
        this.source = source;
        each = (months / source.Months) ?? 1;
        if (each == 0)
        {
            throw faults.Fatal(
                $"its periods are {unit}s, which cannot be split into the contract's {UnitName(months)}s; "
                    + "if they are not, set per"
            );
        }

        if (source.Periods < each * periods)
        {
            throw faults.Fatal(
                $"the scenarios are too short: the term needs {each * periods} {unit}s, "
                    + $"and the file has {source.Description}"
                    + (
                        source.MayLackStart
                            ? ". The first levels differ between scenarios; "
                                + "if they come a period after the start, set start_level"
                            : ""
                    )
            );
        }

        fine = new double[each * periods];
        Count = source.Count;
        Periods = periods;
        Months = months ?? source.Months;
        Ids = source.Ids;
        Series = source.Series;
        Quotes = source.Quotes;
        kept = [.. Enumerable.Range(0, Math.Max(source.Series.Count, 1))];
        HasRegimes = source.HasRegimes && each == 1;
        Description =
            source.Description
            + (source.Periods > fine.Length ? $"; cut to the first {fine.Length} {unit}s" : "")
            + (each > 1 ? $"; compounded to {UnitName(months)}s" : "");
        Warnings.AddRange(source.Warnings);
        if (source.Months is null && months > 1 && source.Periods >= months * periods)
        {
            Warnings.Add(
                $"{name} does not say how long its periods are, and each is used as a {UnitName(months)}. "
                    + "The Academy's and the NAIC's are months; set per to say which."
            );
        }

        if (source.Count == 1 && source.Periods > fine.Length)
        {
            Warnings.Add(
                $"{name} holds one path, and only its start is used. If it is a price history, "
                    + $"add backtest: {{}} to take every window of it."
            );
        }

        if (source.HasRegimes && each > 1)
        {
            Warnings.Add(
                $"The regimes in {name} are not used: they are of {unit}s, "
                    + $"and the contract's period is a {UnitName(months)}."
            );
        }
    }

    /// <summary>A warning if the index grows or falls faster than any does for years; or null.</summary>
    /// <param name="mean">Of a period's log growth.</param>
    public string? DriftWarning(double mean, string name)
    {
        const double MostYearlyDrift = 0.3;
        const int LeastMonths = 36;
        if (
            Months is not { } months
            || months * Periods < LeastMonths
            || Math.Abs(mean * 12 / months) <= MostYearlyDrift
        )
        {
            return null;
        }

        return $"In {name} the index typically {(mean > 0 ? "grows" : "falls")} by "
            + $"{Math.Abs(100 * double.ExpM1(mean * 12 / months)):N0}% a year, for the whole term. "
            + "Are the figures yields, yearly rates or returns since the start? "
            + "Each is used for one period alone; kind and per say otherwise.";
    }

    /// <summary>Whether it has every series and yield of its source, in their order.</summary>
    public bool KeepsAll =>
        kept.SequenceEqual(Enumerable.Range(0, Math.Max(source.Series.Count, 1))) && Quotes == source.Quotes;

    /// <summary>Keeps only what a run needs of a stored set.</summary>
    /// <param name="named">The series that the spec names for a market of one index.</param>
    /// <exception cref="BadFileException">The set lacks a series.</exception>
    public void Keep(SeriesChoice choice, string? named, string name)
    {
        if (Quotes is not null && !choice.WithYields)
        {
            Quotes = null;
            Warnings.Add(
                $"The yields in {name} are not used, since the market has one flat rate. "
                    + "To use them, give market.curve in place of rate."
            );
        }

        string[] wanted = choice.Names.Count > 1 ? [.. choice.Names] : [named ?? choice.Names.SingleOrDefault("index")];
        if (source.Series.Count <= 1 && wanted.Length == 1 && (named is null || source.Series.Count == 0))
        {
            return;
        }

        if (source.Series.Count == 0)
        {
            throw new FileFaults(name).Fatal($"it has one series, and the market has {wanted.Length} indices");
        }

        string setting = wanted.Length > 1 ? "that index's series under market.indices" : "series";
        string advice = $"set {setting} to one of {FileFaults.List([.. source.Series])}";
        int PlaceOf(string series) =>
            source.Series.Select(Tables.Headings.Key).ToList().IndexOf(Tables.Headings.Key(series))
                is >= 0
                    and var place
                ? place
                : throw new FileFaults(name).Fatal($"there is no series {FileFaults.Quote(series)}; {advice}");

        kept = Array.ConvertAll(wanted, PlaceOf);
        Series = [.. kept.Select(place => source.Series[place])];
        Description += $"; {FileFaults.List([.. Series])} used";
    }

    public override void Read(int index, Span<double> growth, Span<byte> regimes)
    {
        if (each == 1)
        {
            source.Read(index, growth, regimes);
        }
        else
        {
            regimes.Clear();
        }

        if (each > 1 || kept[0] > 0)
        {
            ReadSeries(0, index, growth);
        }
    }

    public override void ReadSeries(int series, int index, Span<double> growth)
    {
        source.ReadSeries(kept[series], index, fine);
        for (int t = 0; t < growth.Length; t++)
        {
            growth[t] = fine[t * each];
            for (int part = 1; part < each; part++)
            {
                growth[t] *= fine[(t * each) + part];
            }
        }
    }

    public override void ReadYields(int index, Span<double> into)
    {
        int tenors = Quotes!.Tenors.Length;
        double[] all = new double[(fine.Length + 1) * tenors];
        source.ReadYields(index, all);
        for (int date = 0; date < into.Length / tenors; date++)
        {
            all.AsSpan(date * each * tenors, tenors).CopyTo(into[(date * tenors)..]);
        }
    }
}
