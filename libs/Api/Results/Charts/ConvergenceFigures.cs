using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>A measure's error against the budget and against time, on log scales.</summary>
public static class ConvergenceFigures
{
    public static Figure[] Of(StudyResult study, string label)
    {
        StudyCell[][] lines =
        [
            .. study
                .Cells.Where(cell => Mse(cell)?.Value > 0)
                .GroupBy(cell => string.Join('\n', cell.Values.SkipLast(1)), (_, cells) => cells.ToArray()),
        ];
        var error = new Axis($"MSE of the {label}", AxisScale.Log);
        return
        [
            new(
                "Error against budget",
                new("Budget, inner paths", AxisScale.Log),
                error,
                [.. Lines(Budget), .. lines.SelectMany(Theory)]
            )
            {
                Note =
                    "A dotted line has the slope that theory gives, "
                    + "through the middle of its procedure's points. A bar is one standard error each way.",
            },
            new(
                "Error against time",
                new("Seconds of computing, summed over threads", AxisScale.Log),
                error,
                [.. Lines(cell => cell.Extra(Tables.Seconds)!.Value)]
            )
            {
                Note = "Simulation, tuning, fitting and prediction together. Lower and further left is better.",
            },
        ];

        Mean? Mse(StudyCell cell) => cell.Measures.FirstOrDefault(measure => measure.Label == label)?.Mse;
        static double Budget(StudyCell cell) => double.Parse(cell.Values[^1]);
        IEnumerable<Series> Lines(Func<StudyCell, double> x) =>
            lines.Select(
                (line, i) =>
                    Series.Of(
                        line[0].Values.Count > 1 ? string.Join(", ", line[0].Values.SkipLast(1)) : "MSE",
                        SeriesStyle.Marked,
                        line,
                        x,
                        cell => Mse(cell)!.Value
                    ) with
                    {
                        Errors =
                        [
                            .. line.Select(cell =>
                                Mse(cell) is { HasStandardError: true } mse ? mse.StandardError : (double?)null
                            ),
                        ],
                        Colour = i,
                    }
            );

        IEnumerable<Series> Theory(StudyCell[] line, int i)
        {
            if (study.SlopeOf(line[0], label) is { HasTheory: true, Theory: var power })
            {
                double level = line.Average(cell => Math.Log(Mse(cell)!.Value) - (power * Math.Log(Budget(cell))));
                yield return Series.Of(
                    "theory",
                    SeriesStyle.Guide,
                    [Budget(line[0]), Budget(line[^1])],
                    budget => budget,
                    budget => Math.Exp(level + (power * Math.Log(budget)))
                ) with
                {
                    Colour = i,
                };
            }
        }
    }
}
