using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>What a run for options adds to a result in a terminal.</summary>
internal static class PortfolioText
{
    public static IEnumerable<string> Levels(PortfolioResult result) =>
        Table(
            [
                ["Level", "scenarios", "inner paths each", "mean", "variance"],
                .. result.Levels.Select(level =>
                    new[]
                    {
                        $"{level.Level}",
                        $"{level.Scenarios:N0}",
                        $"{level.InnerPaths / level.Scenarios:N0}",
                        Figures.Rough(level.Mean),
                        Figures.Rough(level.Variance),
                    }
                ),
            ],
            1,
            2,
            3,
            4
        );

    public static IEnumerable<string> Notes(Run run) =>
        [
            Labelled("Book", run.Portfolio.Worth()),
            Labelled("Spent", run.Portfolio.Spending(run.Spec.Procedure)),
            .. run.Portfolio.Tuning() is { } tuning ? [Labelled("Fit", tuning)] : Array.Empty<string>(),
            Labelled("Time", $"{Times(run.Portfolio)}, summed over threads."),
        ];

    private static string Times(PortfolioResult result) =>
        string.Join(
            ", ",
            result
                .Seconds.Phases()
                .Where(phase => phase.Seconds > 0)
                .Select(phase => $"{phase.Name} {phase.Seconds:0.00} s")
        );
}
