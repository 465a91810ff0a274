using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>A study's table in a terminal: one for each measure, and one for the figures that do not depend on the measure.</summary>
internal static class StudyText
{
    public static IEnumerable<string> Tables(StudyResult study)
    {
        string[] fields = study.ShortFields();
        IEnumerable<string>[] tables =
        [
            .. study.Cells.SelectMany(cell => cell.Measures.Select(measure => (Cell: cell, Measure: measure))).GroupBy(row => row.Measure.Label).Select(rows => Figures(
                [rows.Key, "bias", "variance", "MSE"], rows.Select(row => (row.Cell, new Mean?[] { row.Measure.Value, row.Measure.Bias, row.Measure.Variance, row.Measure.Mse })))),
            Figures(
                ["training MSE", "test MSE", "true MSE", "tail recall", "margin", "cost"],
                study.Cells.Select(cell => (cell, new Mean?[] { cell.TrainingMse, cell.TestMse, cell.TrueMse, cell.TailRecall, cell.SafetyMargin, cell.ShareOfStandard }))),
        ];
        return [.. tables.SelectMany(table => table.Append("")), "Means over the repetitions, ± one standard error. Cost is a share of the standard procedure's path steps."];

        IEnumerable<string> Figures(string[] headings, IEnumerable<(StudyCell Cell, Mean?[] Means)> rows) => Table(
            [[.. fields, .. headings], .. rows.Select(string[] (row) => [.. row.Cell.Values, .. row.Means.Select(mean => mean.Show())])],
            [.. Enumerable.Range(fields.Length, headings.Length)]);
    }
}
