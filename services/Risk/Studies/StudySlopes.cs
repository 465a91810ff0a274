using Nestor.Api.Specs;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Studies;

/// <summary>Fits how fast each measure's MSE falls with the budget.</summary>
internal static class StudySlopes
{
    /// <summary>A bootstrap of fewer says little.</summary>
    private const int LeastRepetitions = 5;

    /// <param name="outcomes">Of each combination, by repetition.</param>
    public static IEnumerable<StudySlope> Of(ResolvedSpec study, StudyResult table, RunOutcome[][] outcomes)
    {
        foreach (
            int[] line in Enumerable
                .Range(0, study.Spec.Study.Budgets.Count > 0 ? outcomes.Length : 0)
                .GroupBy(cell => string.Join('\n', study.Cells[cell].Values[..^1]), (_, cells) => cells.ToArray())
        )
        {
            int[] whole =
            [
                .. Enumerable
                    .Range(0, outcomes[0].Length)
                    .Where(repetition => line.All(cell => outcomes[cell][repetition].Failure is null)),
            ];
            foreach (
                var (i, measure) in table
                    .Cells[line[0]]
                    .Measures.Index()
                    .Where(measure => line.Length > 1 && whole.Length > 0 && measure.Item.Mse is not null)
            )
            {
                double[][] errors =
                [
                    .. line.Select(cell =>
                        whole
                            .Select(repetition => outcomes[cell][repetition].Figures[i])
                            .Select(found => found.Value - measure.Reference?.Value ?? found.Error ?? 0)
                            .ToArray()
                    ),
                ];
                if (
                    Convergence.Slope(
                        [.. line.Select(cell => double.Parse(study.Cells[cell].Values[^1]))],
                        errors,
                        study.Spec.Seed
                    )
                    is not { } fitted
                )
                {
                    continue;
                }

                var slope = new StudySlope
                {
                    Values = { table.Cells[line[0]].Values.SkipLast(1) },
                    Label = measure.Label,
                    Slope = fitted.Value,
                };
                if (whole.Length >= LeastRepetitions)
                {
                    slope.Low = fitted.Low;
                    slope.High = fitted.High;
                }

                // Theory has the procedure choose how to spend its budget, and counts the error of having too few
                // scenarios.
                RunSpec spec = study.Cells[line[0]].Resolved.Spec;
                if (
                    measure.Reference is not null
                    && (
                        spec.Procedure.Exact is not null
                        || spec is { Scenarios: null, Procedure.Standard: not { HasInner: true } }
                    )
                    && spec.Procedure.TheoreticalSlope() is { } theory
                )
                {
                    slope.Theory = theory;
                }

                yield return slope;
            }
        }
    }
}
