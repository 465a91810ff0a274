namespace Nestor.Files.Scenarios;

/// <summary>Scenarios compounded to a contract's period, and cut to its term.</summary>
public sealed class FittedScenarios : ScenarioTable
{
    private readonly ScenarioTable source;
    private readonly int each;
    private readonly double[] fine;
    private readonly byte[] fineRegimes;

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
        fineRegimes = new byte[(each * periods) + 1];
        Count = source.Count;
        Periods = periods;
        Months = months ?? source.Months;
        Ids = source.Ids;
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

    public override void Read(int index, Span<double> growth, Span<byte> regimes)
    {
        if (each == 1)
        {
            source.Read(index, growth, regimes);
            return;
        }

        source.Read(index, fine, fineRegimes);
        regimes.Clear();
        for (int t = 0; t < growth.Length; t++)
        {
            growth[t] = fine.Skip(t * each).Take(each).Aggregate((product, factor) => product * factor);
        }
    }
}
