using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Scenarios;

/// <summary>A user's scenarios, in any layout and of any kind of figure.</summary>
public sealed partial class ScenarioFile : ScenarioTable
{
    /// <summary>No index grows twentyfold in a period; such a figure is a price or a percentage.</summary>
    private const double MostGrowth = 20;

    private readonly ScenarioGrid grid;
    private readonly FileFaults faults;
    private readonly int[] order;
    private readonly int[] times;
    private readonly FigureKind kind;

    /// <summary>1 if the first time is the start, which has no growth; else 0.</summary>
    private readonly int start;

    /// <summary>The level before the first of the file's, if the user has given it.</summary>
    private readonly double? startLevel;

    private ScenarioFile(
        ScenarioGrid grid,
        TableReader table,
        FileFaults faults,
        ScenarioSettings settings,
        CancellationToken cancellation
    )
    {
        grid.Times.Arrange();
        this.grid = grid;
        this.faults = faults;
        order = grid.Order();
        times = grid.Times.Order;
        Count = grid.Count;
        startLevel = settings.StartLevel;
        var firsts = new FirstFigures([
            .. order
                .Take(1000)
                .Select(scenario => grid[scenario][times[0]] is { Line: > 0 } figure ? figure.Value : double.NaN),
        ]);
        start = FirstTimeIsStart(firsts) ? 1 : 0;
        new ScenarioHoles(grid, order, faults).Refuse(start, out bool hasRegimes, cancellation);
        HasRegimes = hasRegimes;

        // A common start such as 100 shows the figures to be levels, so it is part of the sample.
        int from = firsts is { AreAlike: true, Usual: > 0 and not 1 } ? 0 : start;
        var inference = new KindInference([
            .. order.Take(Math.Clamp(20_000 / times.Length, 20, 1000)).Select(scenario => Values(scenario, from)),
        ]);
        FigureKind? given = startLevel is null ? settings.Kind : FigureKind.Level;
        (kind, string reason) = given is { } set ? (set, "as set") : Infer(inference, table.SawPercentSign);
        start = kind == FigureKind.Level && startLevel is null ? 1 : start;
        if (times.Length <= start)
        {
            throw faults.Fatal("the scenarios have a start and no periods");
        }

        Periods = times.Length - start;
        CheckFigures(
            grid.Times.FirstNumber is null && start == 1 && firsts.AreNeutral ? firsts.Usual : null,
            cancellation
        );

        Months = settings.Months ?? grid.Times.Months;
        MayLackStart = kind == FigureKind.Level && startLevel is null && !firsts.AreAlike;
        Ids = order.Index().All(place => grid.IdOf(place.Item) == $"{place.Index + 1}")
            ? null
            : [.. order.Select(grid.IdOf)];
        string?[] warnings =
        [
            inference.Warning(kind, faults.Name, wasSet: given is not null),
            StartWarning(firsts),
            SummaryWarning(),
            TotalsWarning(),
        ];
        Warnings.AddRange([.. grid.Warnings, .. warnings.OfType<string>()]);
        Description = string.Join(
            "; ",
            [
                $"{Count:N0} scenario{(Count == 1 ? "" : "s")} of {Periods} "
                    + $"{UnitName(Months)}{(Periods == 1 ? "" : "s")}{(HasRegimes ? " with regimes" : "")}, "
                    + $"{grid.Notes[0]}",
                $"the figures are {Kind}, {reason}{StartNote}",
                .. grid.Notes.Skip(1),
                .. grid.Times.Notes,
                table.Description,
            ]
        );
    }

    private string StartNote
    {
        get
        {
            if (startLevel is not null)
            {
                return $", from a start of {startLevel}";
            }

            return start == 1 && grid.Times.FirstNumber != 0 ? ", and the first of each is the start" : "";
        }
    }

    internal override string Kind =>
        kind switch
        {
            FigureKind.Growth => "growth factors",
            FigureKind.Return => "simple returns",
            FigureKind.LogReturn => "log returns",
            FigureKind.Percent => "simple returns in percent",
            FigureKind.BasisPoints => "simple returns in basis points",
            _ => "price levels",
        };

    /// <exception cref="BadFileException">With every fault, up to ten.</exception>
    public static ScenarioFile Read(
        Func<Stream> open,
        string name,
        ScenarioSettings settings,
        CancellationToken cancellation = default
    )
    {
        var faults = new FileFaults(name);
        using var table = new TableReader(open, faults, settings.Table, cancellation);
        var grid = new ScenarioGrid(table, faults, settings);
        try
        {
            string[] top = [.. table.Peek(0, 5).Where(row => row.Width < 3).Select(row => row.Cells[0])];
            int titleRows = LayoutFinder.Fill(grid, table, faults, settings);
            faults.ThrowIfAny();
            grid.Title = string.Join(' ', top.Take(titleRows));
            if (titleRows > 0)
            {
                grid.Notes.Add(FileFaults.Title(titleRows));
            }

            if (grid.Count <= 0 || grid.Times.Count <= 0)
            {
                throw faults.Fatal(Math.Max(table.Line, 1), "there are no scenarios below the header");
            }

            return new ScenarioFile(grid, table, faults, settings, cancellation);
        }
        catch (BadFileException bad) when (grid.Ids.FirstOrDefault(id => RowLabels.IsSummary(id)) is { } summary)
        {
            grid.Dispose();
            throw new BadFileException([
                .. bad.Faults,
                $"{name}: {FileFaults.Quote(summary)} is read as a scenario; "
                    + "if it is a total or an average of the others, remove it",
            ]);
        }
        catch
        {
            grid.Dispose();
            throw;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Read(int index, Span<double> growth, Span<byte> regimes)
    {
        ReadOnlySpan<Figure> figures = grid[order[index]];
        regimes[0] = start == 1 ? figures[times[0]].Regime : (byte)0;
        for (int t = 0; t < growth.Length; t++)
        {
            (growth[t], regimes[t + 1]) = (Growth(figures, start + t), figures[times[start + t]].Regime);
        }
    }

    protected override void Release() => grid.Dispose();

    private double[] Values(int scenario, int from)
    {
        Figure[] figures = grid[scenario].ToArray();
        return [.. times.Skip(Math.Min(from, times.Length - 1)).Select(time => figures[time].Value)];
    }

    private bool FirstTimeIsStart(FirstFigures firsts)
    {
        if (startLevel is not null)
        {
            bool hasOwnStart =
                grid.Times.FirstNumber != 1 && firsts.AreAlike && (Count > 1 || grid.Times.FirstNumber == 0);
            if (hasOwnStart)
            {
                throw faults.Fatal($"start_level is set, but the scenarios have a start of their own, {firsts.Usual}");
            }

            return false;
        }

        return grid.Times.FirstNumber switch
        {
            0 => firsts.AreAlike || firsts.AreNeutral || grid.PriceAndIncome,
            1 => false,
            _ => firsts.AreNeutral,
        };
    }

    private (FigureKind Kind, string Reason) Infer(KindInference inference, bool percentSigns)
    {
        var (found, reason) = inference.Decide(grid.Heading, grid.PriceAndIncome, percentSigns);
        if (found is FigureKind.Return or FigureKind.Percent && KindInference.SaysLogs(grid.Title))
        {
            found = null;
            reason = "log_return, as the title has it, or to return";
        }

        string examples = string.Join(", ", Values(order[0], start).Take(3).Select(value => $"{value:G6}"));
        if (found is not { } plain)
        {
            string under = string.IsNullOrEmpty(grid.Heading) ? "" : $" under {FileFaults.Quote(grid.Heading)}";
            throw faults.Fatal($"it is not clear what figures such as {examples}{under} are; set kind to {reason}");
        }

        return (plain, reason);
    }

    private double Growth(ReadOnlySpan<Figure> figures, int place)
    {
        double value = figures[times[place]].Value;
        return kind switch
        {
            FigureKind.Growth => value,
            FigureKind.Return => 1 + value,
            FigureKind.LogReturn => Math.Exp(value),
            FigureKind.Percent => 1 + (value / 100),
            FigureKind.BasisPoints => 1 + (value / 10_000),
            _ => value / LevelBefore(figures, place),
        };
    }

    private double LevelBefore(ReadOnlySpan<Figure> figures, int place) =>
        place == 0 ? startLevel!.Value : figures[times[place - 1]].Value;

    private string? SummaryWarning()
    {
        // P5 is a percentile only among ids that are mostly of another form.
        string[] percentiles = [.. Ids?.Where(id => Percentile().IsMatch(id)) ?? []];
        string? summary = Ids?.FirstOrDefault(id => RowLabels.IsSummary(id))
            ?? (2 * percentiles.Length < Count ? percentiles.FirstOrDefault() : null);
        return summary is null
            ? null
            : $"{FileFaults.Quote(summary)} in {faults.Name} is used as a scenario like the others. "
                + "If it is a total or an average of them, remove it.";
    }

    [GeneratedRegex(@"^([pq][0-9]{1,2}(\.[0-9]+)?|[0-9.]+\s?%)$", RegexOptions.IgnoreCase)]
    private static partial Regex Percentile();

    private string? TotalsWarning() =>
        grid.Summaries.Count > 0
            ? $"In {faults.Name}, the total or average on {RowLabels.Lines(grid.Summaries)} is left out."
            : null;

    private string? StartWarning(FirstFigures firsts)
    {
        if (kind == FigureKind.Level)
        {
            return startLevel is null ? LevelStartWarning(firsts) : null;
        }

        if (grid.Times.FirstNumber != 0 || firsts.AreNeutral)
        {
            return null;
        }

        return start == 1
            ? $"The figure of period 0 in {faults.Name} is not used. The first growth is that of period 1."
            : $"The figures of period 0 in {faults.Name} differ between scenarios, "
                + "so the periods are taken to count from 0, and those are the first growth.";
    }

    private string? LevelStartWarning(FirstFigures firsts)
    {
        const string Advice =
            "If the levels begin a period after today, the first period's growth is lost: "
            + "set start_level to today's level.";
        if (grid.Times.FirstNumber == 1)
        {
            return $"The levels in {faults.Name} have no period 0, so period 1 is taken as the start. {Advice}";
        }

        return firsts.AreAlike
            ? null
            : $"The first levels in {faults.Name} differ between scenarios, "
                + $"yet each is taken as its scenario's start. {Advice}";
    }

    /// <param name="unlabelledStart">What every scenario starts with, where only that shows it to be the start.</param>
    [MethodImpl(AggressiveOptimization)]
    private void CheckFigures(double? unlabelledStart, CancellationToken cancellation)
    {
        foreach (int scenario in order)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<Figure> figures = grid[scenario];
            Figure first = figures[times[0]];
            if (
                kind == FigureKind.Level
                    ? !(first.Value > 0)
                    : unlabelledStart is { } usual && first.Line > 0 && !usual.Equals(first.Value)
            )
            {
                faults.Add(
                    Math.Max(first.Line, 1),
                    kind == FigureKind.Level
                        ? $"scenario {FileFaults.Quote(grid.IdOf(scenario))} needs a price level above 0 at its start"
                        : $"column {first.Column + 1} must be {unlabelledStart}, "
                            + $"as the other scenarios start with, not {first.Value}"
                );
                continue;
            }

            for (int place = start; place < times.Length; place++)
            {
                if (
                    Growth(figures, place) is not (> 0 and <= MostGrowth)
                    && (kind != FigureKind.Level || LevelBefore(figures, place) > 0)
                    && figures[times[place]] is var figure
                )
                {
                    string move = Growth(figures, place) > 0 ? $"grow over {MostGrowth} times" : "fall to 0 or below";
                    faults.Add(
                        figure.Line,
                        $"column {figure.Column + 1} is {figure.Value}, and the figures are read as {Kind}, "
                            + $"so the index would {move}; correct the cell, or set kind"
                    );
                }
            }
        }

        faults.ThrowIfAny();
    }
}
