using Nestor.Api.Results.Charts;
using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>Why a figure moved from one run to another.</summary>
internal static class ExplanationResults
{
    private const string Unexplained = "unexplained";

    public static ResultModel Of(Run run)
    {
        if (run.Explanation is not { } walk)
        {
            return ResultModel.Empty;
        }

        double scale = Math.Max(Math.Abs(walk.From.Value), Math.Abs(walk.To.Value));
        double rounding = 1e-9 * scale;
        double leastError = walk
            .Steps.Select(step => step.StandardError)
            .Where(error => error > rounding)
            .DefaultIfEmpty()
            .Min();
        string Show(double value) =>
            Figures.Round(value, Math.Max(leastError, scale / 1e4 * (leastError > 0 ? 0.01 : 1)));

        List<string> details =
        [
            $"It was {Show(walk.From.Value)} in {Name(walk.From)}, and is {Show(walk.To.Value)} in {Name(walk.To)}.",
        ];
        if (walk.ChangeStandardError > 0)
        {
            details.Add($"The change has a standard error of {Show(walk.ChangeStandardError)}.");
        }

        return ResultModel.Empty with
        {
            Headlines = [new Headline($"Change in the {walk.Figure}", Show(walk.Change), details)],
            Links = [new Link("Compare the two runs", $"compare?runs={walk.From.Id},{walk.To.Id}")],
            Exhibits = [Waterfall(walk), Steps(walk, Show, rounding)],
        };
    }

    private static string Name(ExplainedRun run) =>
        run.Name.Length > 0 ? $"{Wording.Clip(run.Name)} ({run.Id})" : $"run {run.Id}";

    private static ExplanationStep[] WithRest(Explanation walk) =>
        [.. walk.Steps, new ExplanationStep { Name = Unexplained, Change = walk.Unexplained }];

    /// <param name="rounding">An error up to this is none.</param>
    private static Table Steps(Explanation walk, Func<double, string> show, double rounding)
    {
        double reached = walk.From.Value;
        List<TableCell[]> rows =
        [
            ["start", TableCell.Number(null), TableCell.Number(null), TableCell.Number(reached, show)],
        ];
        foreach (ExplanationStep step in WithRest(walk))
        {
            reached += step.Change;
            rows.Add([
                step.Name,
                TableCell.Number(step.Change, show),
                TableCell.Number(step.StandardError > rounding ? step.StandardError : null, show),
                TableCell.Number(reached, show),
            ]);
        }

        return new Table("Steps", ["Step", "Change", "Standard error", Wording.Capitalised(walk.Figure)], rows)
        {
            Media = Media.All,
            Note = "Only what differs between the runs has a step. Each is taken with those above it already made.",
        };
    }

    private static Figure Waterfall(Explanation walk)
    {
        ExplanationStep[] steps = WithRest(walk);
        double[] starts = [.. steps.Select((_, place) => steps.Take(place).Sum(step => step.Change))];
        var bars = new Series(
            "change",
            SeriesStyle.Waterfall,
            [.. steps.Select(step => Wording.Clip(step.Name)), "total"],
            [.. steps.Select(step => (double?)step.Change), walk.Change]
        )
        {
            Starts = [.. starts, 0],
            Errors = [.. steps.Select(step => (double?)step.StandardError), walk.ChangeStandardError],
        };
        return new Figure(
            $"Why the {walk.Figure} moved",
            new("Step", AxisScale.Category),
            new($"Change, {RunFigures.Money}"),
            [bars]
        )
        {
            Note = "Each bar starts where the one before it ends. A line is one standard error each way.",
        };
    }
}
