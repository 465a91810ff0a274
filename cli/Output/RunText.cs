using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Runs as people read them in a terminal.</summary>
internal static class RunText
{
    public static string Summary(Run run)
    {
        if (run.State != RunState.Succeeded)
        {
            return $"{Title(run.Spec)}\n{Wording.Printable(Unfinished(run))}";
        }

        IEnumerable<string>[] sections =
        [
            [Title(run.Spec)],
            Indented(
                run.Valuation is { } valuation
                    ? Valuation(valuation, run.Spec.Valuation is { } at ? $"At period {at.Period}" : "Today")
                    : []
            ),
            Indented(run.Measures.Count > 0 ? Measures(run) : []),
            .. run.Book is null
                ? []
                : new[] { BookText.Products(run.Book), BookText.Largest(run.Book) }.Select(Indented),
            Indented(run.Hedging is { } hedging ? StrategyText.Strategies(hedging) : []),
            Indented(run.Portfolio is { Levels.Count: > 0 } multilevel ? PortfolioText.Levels(multilevel) : []),
            .. run.Retirement is null ? [] : RetirementText.Sections(run).Select(Indented),
            Indented(run.Study is { } study ? StudyText.Tables(study) : []),
            run.Warnings.Select(warning => Labelled("Warning", warning)),
            Indented(run.Distribution is { Losses: var bins } && bins.High > bins.Low ? Distribution(run) : []),
            Notes(run),
        ];
        return Sections(sections);
    }

    public static string Unfinished(Run run)
    {
        string at = $"{(int)((run.Progress?.Fraction ?? 0) * 100)}%";
        string resume = $"To carry on: nestor runs resume {run.Id}";
        return run.State switch
        {
            RunState.Running => $"Run {run.Id} is at {at}. To follow it: nestor runs watch {run.Id}",
            RunState.Failed => $"Run {run.Id} failed. {run.Failure}",
            _ => $"Run {run.Id} was {run.State.ShortName()} at {at}. {resume}",
        };
    }

    public static string Checked(string path, CheckRunResponse check) =>
        string.Join(
            '\n',
            (string[])
                [
                    $"{Wording.Printable(path)} is valid.",
                    Title(check.Spec),
                    .. check.HasProcedureChoice
                        ? [Labelled("Procedure", check.ProcedureChoice)]
                        : Array.Empty<string>(),
                    .. check.Inputs.Select(Describe),
                    .. Indented(check.Book is null ? [] : BookText.Products(check.Book)),
                    Labelled(
                        "Cost",
                        (check.PathSteps > 0 ? $"Up to about {check.PathSteps:0.0e0} path steps" : "No inner paths")
                            + (check.HasSeconds ? $"; about {Figures.Duration(check.Seconds)}." : ".")
                    ),
                    .. check.Warnings.Select(warning => Labelled("Warning", warning)),
                ]
        );

    public static string List(List<RunSummary> runs) =>
        runs.Count == 0
            ? "There are no runs yet. For a spec to start from: nestor examples gmwb"
            : string.Join(
                '\n',
                Table([
                    ["ID", "NAME", "STATE", "STARTED", "RESULT"],
                    .. runs.Select(run =>
                        new[]
                        {
                            run.Id,
                            Wording.Clip(run.Name),
                            run.State.ShortName()
                                + (run.Progress is { } progress ? $" {(int)(progress.Fraction * 100)}%" : ""),
                            $"{run.CreateTime.ToDateTime().ToLocalTime():yyyy-MM-dd HH:mm}",
                            (
                                run.HasStudyRuns ? $"a study of {run.StudyRuns:N0} runs"
                                : run.Measure is { } m ? $"{m.Label()} {m.Show(m.Value)}"
                                : run.Valuation is { } v ? $"value {Figures.Round(v.Value, 2 * v.ValueStandardError)}"
                                : ""
                            ) + (run.WarningCount > 0 && run.State == RunState.Succeeded ? " (see warnings)" : ""),
                        }
                    ),
                ])
            );

    public static string Csv(ReplayScenarioResponse replay) =>
        string.Join(
            '\n',
            replay
                .Dates.Select(d =>
                    $"{d.Period},{d.Index:G8},{d.Fund:G8},{d.Guarantee:G8},"
                    + $"{d.DollarDelta:G8},{d.CashFlow:G8},{d.CumulativeLoss:G8}"
                    + (replay.Dates[0].HasHolding ? $",{d.Holding:G8}" : "")
                    + (replay.Dates[0].HasBandHolding ? $",{d.BandHolding:G8}" : "")
                )
                .Prepend(
                    "period,index,fund,guarantee,dollar_delta,cash_flow,cumulative_loss"
                        + (replay.Dates[0].HasHolding ? ",holding" : "")
                        + (replay.Dates[0].HasBandHolding ? ",band_holding" : "")
                )
        );

    private static string Title(RunSpec spec) => (spec.Name.Length > 0 ? $"{spec.Name}: " : "") + spec.Outline();

    private static IEnumerable<string> Valuation(ValuationResult v, string when)
    {
        string[] Row(string name, double value, double error, double exact) =>
            [
                name,
                Figures.Round(value, error),
                error > 0 ? Figures.Round(error, error) : "",
                error > 0 && v.HasExactValue ? Figures.Round(exact, error) : "",
            ];
        return Table(
            [
                [when, "", "standard error", "exact"],
                Row("liability", v.Value, v.ValueStandardError, v.ExactValue),
                Row("dollar delta", v.DollarDelta, v.DollarDeltaStandardError, v.ExactDollarDelta),
            ],
            1,
            2,
            3
        );
    }

    private static IEnumerable<string> Measures(Run run) =>
        Table(
            [
                ["Loss", "", "95% interval", "inner bias", "exact", "error, by audit", "unhedged"],
                .. run.Measures.Select(m =>
                    new[]
                    {
                        m.Label(),
                        m.Show(m.Value),
                        m.HasLow ? $"{m.Show(m.Low)} to {m.Show(m.High)}" : "",
                        m.HasBias ? m.Show(m.Bias)
                        : run.Budget.PathSteps > 0
                        && run.Spec.Procedure.SingleStage is null
                        && (
                            run.Spec.Hedge?.Strategy == HedgeStrategy.Delta
                            || run.Spec is { Options: not null, Procedure.Standard: not null }
                        )
                            ? "unknown"
                        : "",
                        m.HasExact && run.Spec.Procedure.Exact is null ? m.Show(m.Exact) : "",
                        m.HasErrorStandardError ? $"{m.Show(m.Error)} ± {m.Show(m.ErrorStandardError)}" : "",
                        m.HasUnhedged ? Figures.Rough(m.Unhedged) : "",
                    }
                ),
            ],
            1,
            2,
            3,
            4,
            5,
            6
        );

    private static IEnumerable<string> Distribution(Run run) =>
        Bars(
                run.Distribution.Losses,
                run.Measures.Where(m => m.HasLevel).OrderBy(m => m.Value).Take(4).Select(m => (m.Value, m.Label()))
            )
            .Prepend($"Losses in {run.Distribution.Scenarios:N0} scenarios; below zero is a profit");

    private static string Describe(Input input) => Labelled("Input", $"{input.Name}: {input.Description}.");

    private static IEnumerable<string> Notes(Run run)
    {
        if (run.HasProcedureChoice)
        {
            yield return Labelled("Procedure", run.ProcedureChoice);
        }

        if (run.Book is not null)
        {
            yield return Labelled(
                "Policies",
                $"{BookOutlines.NoReserve} For every policy's figures: nestor runs show {run.Id} --table FILE"
            );
        }

        if (run.Study is not null)
        {
            yield return Labelled("Runs", $"nestor runs list --study {run.Id}");
        }

        if ((run.Metamodel ?? run.Hedging?.Policy) is { } model)
        {
            yield return Labelled(
                model.Policy is null ? "Model" : "Policy",
                $"{model.Id}, {model.Outline()}. "
                    + $"{model.Scores?.Outline() ?? model.Retirement?.Scores() ?? run.Hedging!.Outline()}"
            );
            foreach (string line in ModelText.Transfer(model))
            {
                yield return line;
            }
        }

        foreach (string line in run.Portfolio is null ? [] : PortfolioText.Notes(run))
        {
            yield return line;
        }

        if (run.SecondStage is { } second)
        {
            yield return Labelled("Tail", second.Outline(run.Spec));
        }

        foreach (Input input in run.Inputs)
        {
            yield return Describe(input);
        }

        if (run.HasIntervalsCover)
        {
            yield return Labelled("Intervals", run.IntervalsCover);
        }

        if (
            run.Audit is { HasTrueMse: true } audit
            && (run.Spec.Procedure.Exact is null || audit.Method != AuditMethod.Exact)
        )
        {
            yield return Labelled("Audit", audit.Outline());
        }

        if (run.Distribution is { Worst.Count: > 0 } distribution)
        {
            yield return Labelled(
                "Worst",
                string.Join(
                    ", ",
                    distribution
                        .Worst.Take(3)
                        .Select(worst => $"scenario {worst.Scenario} ({Figures.Rough(worst.Loss)})")
                ) + "."
            );
        }

        string steps = run.Budget.PathSteps > 0 ? $", {run.Budget.PathSteps:0.0e0} path steps" : "";
        steps +=
            run.Budget.HasShareOfStandard && run.Metamodel is not null
                ? $" ({run.Budget.ShareOfStandard * 100:0.0#}% of the standard procedure's)"
                : "";
        yield return Labelled(
            "Run",
            $"{run.Id}, seed {run.Seed}{steps}, "
                + $"{Figures.Duration((run.FinishTime - run.CreateTime).ToTimeSpan().TotalSeconds)}."
        );
    }
}
