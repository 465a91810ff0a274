using Nestor.Api.Text;

namespace Nestor.Api.Results;

/// <summary>What a run of an option portfolio adds to its losses.</summary>
internal static class PortfolioResults
{
    public static ResultModel Of(Run run)
    {
        if (run.Portfolio is not { } portfolio)
        {
            return ResultModel.Empty;
        }

        IEnumerable<string> times = portfolio
            .Seconds.Phases()
            .Where(phase => phase.Seconds > 0)
            .Select(phase => $"{phase.Name} {phase.Seconds:0.00} s");
        return ResultModel.Empty with
        {
            Notes =
            [
                new("Book", portfolio.Worth()),
                new("Spent", portfolio.Spending(run.Spec.Procedure)),
                new("Fit", portfolio.Tuning() ?? "", Media.Terminal | Media.Screen),
                new("Time", $"{string.Join(", ", times)}, summed over threads.", Media.Terminal),
            ],
            Exhibits = portfolio.Levels.Count > 0 ? [Levels(portfolio)] : [],
        };
    }

    private static Table Levels(PortfolioResult portfolio)
    {
        IEnumerable<TableCell[]> rows = portfolio.Levels.Select(level =>
            new[]
            {
                TableCell.Count(level.Level),
                TableCell.Count(level.Scenarios),
                TableCell.Count(level.InnerPaths / level.Scenarios),
                TableCell.Number(level.Mean),
                TableCell.Number(level.Variance),
            }
        );
        return new Table("Levels", ["Level", "Scenarios", "Inner paths each", "Mean", "Variance"], [.. rows])
        {
            Media = Media.All,
            IsWide = true,
            Note = "The first level's mean estimates the first measure. Each later one's corrects the level below.",
        };
    }
}
