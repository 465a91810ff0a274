using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results;

/// <summary>What the hedge takes off the loss, and how closely its gains follow the liability.</summary>
internal static class EffectivenessResults
{
    public static ResultModel Of(Run run)
    {
        if (run.Effectiveness is not { } found)
        {
            return ResultModel.Empty;
        }

        string variance = found.HasVarianceReduction
            ? $"The hedge {(found.VarianceReduction < 0 ? "raises" : "lowers")} the loss's variance by "
                + $"{Rough(100 * Math.Abs(found.VarianceReduction))}%. "
            : "";
        var reductions = new Table(
            "Hedge effectiveness",
            ["Measure", "Reduction", "95% interval", "Of the unhedged"],
            [.. found.Measures.Select(Row)]
        )
        {
            Media = found.Overall is null ? Media.Pages : Media.All,
            IsWide = true,
            Note = variance + Offset(run),
        };
        return ResultModel.Empty with
        {
            Exhibits = found.Overall is null ? [reductions] : [reductions, Ratios(run), ByYear(run)],
        };
    }

    private static TableCell[] Row(MeasureReduction reduction)
    {
        string Show(double value) => Round(value, (reduction.High - reduction.Low) / 2);
        return
        [
            reduction.Label,
            TableCell.Number(reduction.Value, Show),
            TableCell.Worded(reduction.HasLow ? Figures.Interval(Show(reduction.Low), Show(reduction.High)) : ""),
            TableCell.Percent(reduction.HasShare ? reduction.Share : null),
        ];
    }

    private static string Offset(Run run)
    {
        if (run.Effectiveness.Overall is not { } overall)
        {
            return "For its gains period by period, run it again with the effectiveness block added.";
        }

        string scenarios = Outlines.Count(run.Effectiveness.Scenarios, "scenario");
        string fit = overall.HasRSquared ? $", with an R² of {overall.RSquared:0.000}" : "";
        return overall.HasRatio
            ? $"Over the periods of {scenarios}, its gain is {overall.Ratio:0.000} times the liability's change{fit}."
            : $"The liability does not change in the {scenarios} that were followed.";
    }

    private static Figure Ratios(Run run)
    {
        // Once a book has all but run off, a ratio of two specks would flatten the rest of the line.
        const double MostDrawn = 3;
        var periods = run.Effectiveness.Periods;
        Series Line(string name, Func<Offset, double?> figure) =>
            new(name, SeriesStyle.Line, [.. periods.Select((_, t) => (object)(t + 1.0))], [.. periods.Select(figure)]);
        return new Figure(
            "The hedge's gain against the liability's change",
            new($"Period, {run.Spec.Annuity.Period.ShortName()}s"),
            new("Ratio, and R²"),
            [
                Line("ratio", period => period.HasRatio && Math.Abs(period.Ratio) <= MostDrawn ? period.Ratio : null),
                Line("R²", period => period.HasRSquared ? period.RSquared : null),
            ]
        )
        {
            IsWide = true,
            Note =
                "Each period's gains are regressed on its changes across the scenarios. A perfect hedge has 1 and 1. "
                + $"A ratio beyond ±{MostDrawn} is not drawn.",
        };
    }

    /// <summary>The first period, and each that ends a year. The download has them all.</summary>
    private static Table ByYear(Run run)
    {
        const int RowsInBrief = 6;
        static TableCell[] Cells(Offset offset, int place) =>
            [
                TableCell.Count(place + 1),
                TableCell.Number(offset.LiabilityChange),
                TableCell.Number(offset.HedgeGain),
                TableCell.Number(offset.HasRatio ? offset.Ratio : null, ratio => $"{ratio:0.000}"),
                TableCell.Number(offset.HasRSquared ? offset.RSquared : null, share => $"{share:0.000}"),
            ];

        int perYear = run.Spec.Annuity.Period.PerYear();
        string[] header = ["Period", "Liability's change", "Hedge's gain", "Ratio", "R²"];
        TableCell[][] rows = [.. run.Effectiveness.Periods.Select(Cells)];
        return new Table(
            "Effectiveness by period",
            [.. header.Select(name => new TableCell(name))],
            [.. rows.Where((_, t) => t == 0 || (t + 1) % perYear == 0)]
        )
        {
            Media = Media.All,
            IsWide = true,
            BriefRows = RowsInBrief,
            FullRows = () => rows.Select(row => Array.ConvertAll(row, cell => cell.Raw!)).Prepend(header),
            Note = "The amounts are discounted means, and the change includes the period's cash flow.",
        };
    }
}
