using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>One of the quantities in a study's table, for each combination.</summary>
public sealed record StudyQuantity(string Key, string Name, string Unit, Func<StudyCell, Mean?> Of);

public static class StudyFigures
{
    /// <summary>Those that any combination has.</summary>
    public static StudyQuantity[] Quantities(StudyResult study)
    {
        IEnumerable<StudyQuantity> OfMeasure(string label, int i)
        {
            StudyMeasure? In(StudyCell cell) => cell.Measures.FirstOrDefault(measure => measure.Label == label);
            var (unit, squared) =
                label.StartsWith("P(", StringComparison.Ordinal) ? ("probability", "probability²")
                : label.StartsWith("tracking", StringComparison.Ordinal) ? ("currency units²", "currency units⁴")
                : ("currency units", "currency units²");
            return
            [
                new($"value{i}", label, unit, cell => In(cell)?.Value),
                new($"bias{i}", $"Bias of the {label}", unit, cell => In(cell)?.Bias),
                new($"squared{i}", $"Bias² of the {label}", squared, cell =>
                    study.Slopes.Count > 0 ? In(cell)?.BiasSquared : null
                ),
                new($"variance{i}", $"Variance of the {label}", squared, cell => In(cell)?.Variance),
                new($"mse{i}", $"MSE of the {label}", squared, cell => In(cell)?.Mse),
            ];
        }

        StudyQuantity[] all =
        [
            .. study
                .Cells.SelectMany(cell => cell.Measures)
                .Select(measure => measure.Label)
                .Distinct()
                .SelectMany(OfMeasure),
            new("true_mse", "True MSE", "share of variance", cell => cell.TrueMse),
            new("training_mse", "Training MSE", "share of variance", cell => cell.TrainingMse),
            new("test_mse", "Test MSE", "share of variance", cell => cell.TestMse),
            new("spearman", "Spearman's correlation", "from −1 to 1", cell => cell.Spearman),
            new("tail_recall", "Tail recall", "share of the true tail", cell => cell.TailRecall),
            new("safety_margin", "Safety margin", "share of scenarios", cell => cell.SafetyMargin),
            new("cost", "Cost", "share of standard", cell => cell.ShareOfStandard),
            .. study
                .Extras()
                .Select(extra => new StudyQuantity(extra.Key, Wording.Capitalised(extra.Label), extra.Unit, cell =>
                    cell.Extra(extra.Key)
                )),
        ];
        return [.. all.Where(quantity => study.Cells.Any(cell => quantity.Of(cell) is not null))];
    }

    /// <summary>
    /// A line plot along one swept field, with a line for each combination of the others, and a heat map of the same.
    /// </summary>
    public static IEnumerable<Figure> Along(StudyResult study, int field, StudyQuantity quantity)
    {
        string[] names = study.ShortFields();
        string[] steps = [.. study.Cells.Select(cell => cell.Values[field]).Distinct()];
        (string Name, Mean?[] Means)[] lines =
        [
            .. study.Cells.GroupBy(
                cell => string.Join(", ", cell.Values.Where((_, i) => i != field)),
                (name, cells) =>
                    (
                        name.Length > 0 ? name : quantity.Name,
                        steps
                            .Select(step =>
                                cells.FirstOrDefault(cell => cell.Values[field] == step) is { } cell
                                    ? quantity.Of(cell)
                                    : null
                            )
                            .ToArray()
                    )
            ),
        ];
        double[]? numbers = steps.All(step => double.TryParse(step, out double number) && double.IsFinite(number))
            ? [.. steps.Select(double.Parse)]
            : null;
        Series Row((string Name, Mean?[] Means) line, SeriesStyle style, object[] x) =>
            new(line.Name, style, x, [.. line.Means.Select(mean => mean?.Value)])
            {
                Errors =
                [
                    .. line.Means.Select(mean =>
                        mean is { HasStandardError: true } ? mean.StandardError : (double?)null
                    ),
                ],
                Labels = [.. line.Means.Select(mean => mean.Show())],
            };

        yield return new Figure(
            $"{quantity.Name} against {names[field]}",
            new(names[field], numbers is null ? AxisScale.Category : Scale(numbers)),
            new(
                $"{quantity.Name}, {quantity.Unit}",
                Scale([.. lines.SelectMany(line => line.Means).OfType<Mean>().Select(mean => mean.Value)])
            ),
            [.. lines.Select(line => Row(line, SeriesStyle.Marked, [.. numbers?.Cast<object>() ?? steps]))]
        )
        {
            Note =
                "Means over the repetitions. A bar is one standard error each way."
                + (
                    names.Length > 1
                        ? $" A line for each {string.Join(" and ", names.Where((_, i) => i != field))}."
                        : ""
                ),
        };
        if (names.Length > 1)
        {
            yield return new Figure(
                $"{quantity.Name} by combination",
                new(names[field], AxisScale.Category),
                new(string.Join(", ", names.Where((_, i) => i != field)), AxisScale.Category),
                [.. lines.Select(line => Row(line, SeriesStyle.Heat, [.. steps]))]
            )
            {
                Note = $"{quantity.Name}, {quantity.Unit}.",
            };
        }
    }

    private static AxisScale Scale(double[] values) =>
        values.Length > 0 && values.Min() > 0 && values.Max() >= 30 * values.Min() ? AxisScale.Log : AxisScale.Linear;
}
