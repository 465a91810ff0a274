using Nestor.Api.Results.Charts;
using Nestor.Api.Text;
using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results;

/// <summary>The measures of a run's losses, their distribution, and their audit.</summary>
internal static class LossResults
{
    private const int MostHeadlines = 8;
    private const int WorstInBrief = 3;

    public static ResultModel Measures(Run run)
    {
        if (run.Measures.Count == 0)
        {
            return ResultModel.Empty;
        }

        return ResultModel.Empty with
        {
            Headlines = [.. run.Measures.Take(MostHeadlines).Select(measure => Headline(run, measure))],
            Exhibits = [TableOf("Measures of the loss", run, run.Measures)],
        };
    }

    public static Table TableOf(string title, Run run, IList<MeasureResult> measures) =>
        new(
            title,
            ["Measure", "Value", "95% interval", "Inner bias", "Exact", "Error, by audit", "Unhedged"],
            [.. measures.Select(measure => Row(run, measure))]
        )
        {
            Media = Media.All,
            IsWide = true,
            FullRows = () => measures.Select(Digits).Prepend(["Measure", "Value", "Low", "High", "Bias", "Error"]),
        };

    public static ResultModel Of(Run run)
    {
        // The report says these in its own sections.
        const Media NotOnPaper = Media.Terminal | Media.Screen;
        List<Note> notes =
        [
            new("Tail", run.SecondStage?.Outline(run.Spec) ?? "", NotOnPaper),
            new("Intervals", run.IntervalsCover, NotOnPaper),
        ];
        if (AuditNote(run) is { } audit)
        {
            notes.Add(audit);
        }

        List<Exhibit> exhibits =
        [
            .. RunFigures.Of(run),
            .. RunFigures.OfAudit(run).Select(figure => figure with { Section = Section.Trust }),
        ];
        if (run.Distribution is { Worst.Count: > 0 } distribution)
        {
            IEnumerable<string> worst = distribution
                .Worst.Take(WorstInBrief)
                .Select(each => $"scenario {each.Scenario} ({Rough(each.Loss)})");
            notes.Add(new Note("Worst", $"{string.Join(", ", worst)}.", Media.Terminal));
            exhibits.Add(WorstScenarios(run));
        }

        return ResultModel.Empty with
        {
            Notes = notes,
            Exhibits = exhibits,
        };
    }

    private static bool ShowsExact(Run run, MeasureResult measure) =>
        measure.HasExact && run.Spec.Procedure.Exact is null;

    private static string SampledError(MeasureResult measure) =>
        measure.HasErrorStandardError
            ? $"{measure.Show(measure.Error)} ± {measure.Show(measure.ErrorStandardError)}"
            : "";

    private static TableCell[] Row(Run run, MeasureResult measure) =>
        [
            measure.Label(),
            TableCell.Number(measure.Value, measure.Show),
            TableCell.Worded(measure.Interval()),
            TableCell.Worded(InnerBias(run, measure)),
            TableCell.Number(ShowsExact(run, measure) ? measure.Exact : null, measure.Show),
            TableCell.Worded(SampledError(measure)),
            TableCell.Number(measure.HasUnhedged ? measure.Unhedged : null),
        ];

    private static string[] Digits(MeasureResult measure) =>
        [
            measure.Label(),
            $"{measure.Value:R}",
            measure.HasLow ? $"{measure.Low:R}" : "",
            measure.HasLow ? $"{measure.High:R}" : "",
            measure.HasBias ? $"{measure.Bias:R}" : "",
            measure.HasError ? $"{measure.Error:R}" : "",
        ];

    private static string InnerBias(Run run, MeasureResult measure)
    {
        if (measure.HasBias)
        {
            return measure.Show(measure.Bias);
        }

        bool isNested =
            run.Spec.Hedge?.Strategy is HedgeStrategy.Delta or HedgeStrategy.DeltaRho
            || run.Spec is { Options: not null, Procedure.Standard: not null };
        bool hasInnerNoise = isNested && run.Budget.PathSteps > 0 && run.Spec.Procedure.SingleStage is null;
        return hasInnerNoise && !run.Measures[0].HasBias ? "unknown" : "";
    }

    public static Headline Headline(Run run, MeasureResult measure)
    {
        List<string> details = [];
        if (measure.HasLow)
        {
            details.Add($"95% interval: {measure.Interval()}.");
        }

        if (measure.HasBias)
        {
            string direction = measure.Bias < 0 ? "lowers" : "raises";
            details.Add($"Inner noise {direction} it by about {measure.Show(Math.Abs(measure.Bias))}.");
        }

        if (ShowsExact(run, measure))
        {
            details.Add($"The exact engine gives {measure.Show(measure.Exact)}.");
        }

        if (measure.HasErrorStandardError)
        {
            details.Add($"The audit finds an error of {SampledError(measure)}.");
        }

        if (measure.HasUnhedged)
        {
            details.Add($"With no hedge it is {Rough(measure.Unhedged)}.");
        }

        return new Headline(Wording.Capitalised(measure.Label()), measure.Show(measure.Value), details)
        {
            Media = Media.Pages,
        };
    }

    /// <summary>A terminal speaks of the audit only if it found something.</summary>
    private static Note? AuditNote(Run run)
    {
        if (run.Hedging is not null || run.Spec.Procedure is not { } procedure || run.Study is not null)
        {
            return null;
        }

        if (procedure.Exact is not null && run.Spec.Audit != AuditMethod.Sampled)
        {
            return new Note("Audit", "The exact engine has no inner noise to check.", Media.Pages);
        }

        if (run.Audit is { HasTrueMse: true } audit)
        {
            return new Note("Audit", audit.Outline());
        }

        string noise = run.HasInnerNoiseShare
            ? $" Inner noise is {Rough(100 * run.InnerNoiseShare)}% of the variance of the losses."
            : "";
        return run.Spec.Audit == AuditMethod.None ? new Note("Audit", $"There was none.{noise}", Media.Pages) : null;
    }

    private static Table WorstScenarios(Run run)
    {
        bool ofAnnuities = run.Portfolio is null;
        string losses = $"download/runs/{run.Id}/losses";
        List<Link> links =
        [
            new($"Download all {run.Distribution.Scenarios:N0} losses", losses, IsDownload: true),
            new("as xlsx", $"{losses}?format=xlsx", IsDownload: true),
            new("as Parquet", $"{losses}?format=parquet", IsDownload: true),
        ];
        if (ofAnnuities)
        {
            links.Add(new Link("See the scenario set", $"scenarios/{run.Id}"));
        }

        return new Table(
            "Worst scenarios",
            ["Scenario", "Loss", "With no hedge"],
            [.. run.Distribution.Worst.Select(Row)]
        )
        {
            Links = links,
            Replays = ofAnnuities ? run.Id : null,
        };

        TableCell[] Row(ScenarioLoss worst) =>
            [
                new(worst.Scenario)
                {
                    Address = ofAnnuities ? $"runs/{run.Id}/scenario?id={Uri.EscapeDataString(worst.Scenario)}" : null,
                },
                TableCell.Number(worst.Loss),
                TableCell.Number(run.Distribution.Unhedged is null ? null : worst.UnhedgedLoss),
            ];
    }
}
