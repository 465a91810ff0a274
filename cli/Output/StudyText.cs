using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>
/// A study's table in a terminal: one for each measure, and one for the figures that do not depend on the measure.
/// </summary>
internal static class StudyText
{
    public static IEnumerable<string> Tables(StudyResult study)
    {
        string[] fields = study.ShortFields();
        IEnumerable<string>[] tables =
        [
            .. study
                .Cells.SelectMany(cell => cell.Measures.Select(measure => (Cell: cell, Measure: measure)))
                .GroupBy(row => row.Measure.Label)
                .Select(rows =>
                    Figures(
                        [rows.Key, "true value", "bias", "bias²", "variance", "MSE"],
                        rows.Select(row =>
                            (
                                row.Cell,
                                new Mean?[]
                                {
                                    row.Measure.Value,
                                    row.Measure.Reference,
                                    row.Measure.Bias,
                                    study.Slopes.Count > 0 ? row.Measure.BiasSquared : null,
                                    row.Measure.Variance,
                                    row.Measure.Mse,
                                }
                            )
                        )
                    )
                ),
            Figures(
                ["training MSE", "test MSE", "true MSE", "tail recall", "margin", "cost"],
                study.Cells.Select(cell =>
                    (
                        cell,
                        new Mean?[]
                        {
                            cell.TrainingMse,
                            cell.TestMse,
                            cell.TrueMse,
                            cell.TailRecall,
                            cell.SafetyMargin,
                            cell.ShareOfStandard,
                        }
                    )
                )
            ),
            .. study
                .Extras()
                .Chunk(4)
                .Select(extras =>
                    Figures(
                        [.. extras.Select(extra => extra.Label)],
                        study.Cells.Select(cell => (cell, extras.Select(extra => cell.Extra(extra.Key)).ToArray()))
                    )
                ),
            study.Slopes.Count == 0
                ? []
                : Table(
                    [
                        [
                            .. fields[..^1],
                            "measure",
                            study.Slopes.Any(slope => slope.HasLow)
                                ? "slope of MSE (95% interval)"
                                : "slope of MSE (too few repetitions for an interval)",
                            "in theory",
                        ],
                        .. study.Slopes.Select(
                            string[] (slope) =>
                                [
                                    .. slope.Values,
                                    slope.Label,
                                    slope.Outline(),
                                    slope.HasTheory ? $"{slope.Theory:0.00}" : "",
                                ]
                        ),
                    ],
                    fields.Length,
                    fields.Length + 1
                ),
        ];
        string cost = study.Cells.Any(cell => cell.ShareOfStandard is not null)
            ? " Cost is a share of the standard procedure's path steps."
            : "";
        return
        [
            .. tables.Where(table => table.Any()).SelectMany(table => table.Append("")),
            $"Means over the repetitions, ± one standard error.{cost}",
        ];

        IEnumerable<string> Figures(string[] headings, IEnumerable<(StudyCell Cell, Mean?[] Means)> rows) =>
            rows.All(row => row.Means.All(mean => mean is null))
                ? []
                : Table(
                    [
                        [.. fields, .. headings],
                        .. rows.Select(
                            string[] (row) => [.. row.Cell.Values, .. row.Means.Select(mean => mean.Show())]
                        ),
                    ],
                    [.. Enumerable.Range(fields.Length, headings.Length)]
                );
    }
}
