using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>
/// A study's tables: one for each measure, some for the figures that do not depend on the measure, and its slopes. Its
/// charts depend on what the reader chooses, and are in <see cref="Charts.StudyFigures"/>.
/// </summary>
internal static class StudyResults
{
    /// <summary>So many columns of means fit beside the swept fields on paper.</summary>
    private const int ExtrasInTable = 4;

    private const string Means = "Figures are means over the repetitions, ± one standard error.";

    public static ResultModel Of(Run run)
    {
        if (run.Study is not { } study)
        {
            return ResultModel.Empty;
        }

        IEnumerable<string> labels = study
            .Cells.SelectMany(cell => cell.Measures)
            .Select(each => each.Label)
            .Distinct();
        List<Table> tables =
        [
            .. labels.Select(label => OfMeasure(study, label)),
            OfProcedure(study),
            .. study.Extras().Chunk(ExtrasInTable).Select((extras, i) => OfExtras(study, extras, i)),
        ];
        tables.RemoveAll(table => table.Rows.Count == 0);
        if (tables.Count > 0)
        {
            tables[0] = tables[0] with { Note = Means };
        }

        if (study.Slopes.Count > 0)
        {
            tables.Add(Slopes(study));
        }

        return ResultModel.Empty with
        {
            Notes = [new("Runs", $"nestor runs list --study {run.Id}", Media.Terminal)],
            Exhibits = tables,
        };
    }

    private static Table OfMeasure(StudyResult study, string label) =>
        Tabulate(study, Wording.Capitalised(label), ["Value", "True value", "Bias", "Bias²", "Variance", "MSE"], cell =>
            cell.Measures.FirstOrDefault(each => each.Label == label) is { } measure
                ?
                [
                    measure.Value,
                    measure.Reference,
                    measure.Bias,
                    study.Slopes.Count > 0 ? measure.BiasSquared : null,
                    measure.Variance,
                    measure.Mse,
                ]
                : []
        );

    private static Table OfProcedure(StudyResult study)
    {
        // The exact engine takes no inner paths, and a column of zeros would say nothing.
        bool hasCost = study.Cells.Any(cell => cell.ShareOfStandard?.Value > 0);
        Table table = Tabulate(
            study,
            "Accuracy and cost",
            ["Training MSE", "Test MSE", "True MSE", "Spearman", "Tail recall", "Margin", "Cost"],
            cell =>
                [
                    cell.TrainingMse,
                    cell.TestMse,
                    cell.TrueMse,
                    cell.Spearman,
                    cell.TailRecall,
                    cell.SafetyMargin,
                    hasCost ? cell.ShareOfStandard : null,
                ]
        );
        return table with { Note = hasCost ? "Cost is a share of the standard procedure's path steps." : null };
    }

    private static Table OfExtras(StudyResult study, StudyFigure[] extras, int number) =>
        Tabulate(
            study,
            number == 0 ? "Other figures" : $"Other figures, part {number + 1}",
            [.. extras.Select(extra => Wording.Capitalised(extra.Label))],
            cell => [.. extras.Select(extra => cell.Extra(extra.Key))]
        );

    /// <summary>A combination has a row if it has any of the figures, or if any of its runs failed.</summary>
    private static Table Tabulate(StudyResult study, string title, string[] headings, Func<StudyCell, Mean?[]> means)
    {
        bool HasFigures(StudyCell cell) => means(cell).Any(mean => mean is not null);
        TableCell[] Row(StudyCell cell) =>
            [
                .. cell.Values,
                .. headings.Select((_, i) => TableCell.Worded(means(cell).ElementAtOrDefault(i).Show())),
                TableCell.Count(cell.Failed > 0 ? cell.Failed : null),
            ];
        IEnumerable<StudyCell> cells = study.Cells.Any(HasFigures)
            ? study.Cells.Where(cell => HasFigures(cell) || cell.Failed > 0)
            : [];
        return new Table(title, [.. study.ShortFields(), .. headings, "Failed"], [.. cells.Select(Row)])
        {
            Media = Media.All,
            IsWide = true,
            FullRows = study.Rows,
        };
    }

    private static Table Slopes(StudyResult study)
    {
        static TableCell Shown(double? slope) => TableCell.Number(slope, value => $"{value:0.00}");
        static TableCell[] Row(StudySlope slope) =>
            [
                .. slope.Values,
                slope.Label,
                Shown(slope.Slope),
                Shown(slope.HasLow ? slope.Low : null),
                Shown(slope.HasLow ? slope.High : null),
                Shown(slope.HasTheory ? slope.Theory : null),
            ];
        string interval = study.Slopes.Any(slope => slope.HasLow)
            ? "Low and high bound a 95% interval, by bootstrap of the repetitions."
            : "There are too few repetitions for an interval.";
        return new Table(
            "Slopes",
            [.. study.ShortFields()[..^1], "Measure", "Slope", "Low", "High", "In theory"],
            [.. study.Slopes.Select(Row)]
        )
        {
            Media = Media.All,
            IsWide = true,
            Note = $"Each is the slope of log MSE on log budget. {interval}",
        };
    }
}
