using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>One of the quantities in a study's table, for each combination.</summary>
public sealed record StudyQuantity(string Key, string Name, string Unit, Func<StudyCell, Mean?> Of);

public static class StudyFigures
{
    /// <summary>Those that any combination has.</summary>
    public static StudyQuantity[] Quantities(StudyResult study)
    {
        IEnumerable<StudyQuantity> OfMeasure((string Label, Func<StudyCell, StudyMeasure?> Find) measure, int i)
        {
            string label = measure.Label;
            StudyMeasure? In(StudyCell cell) => measure.Find(cell);
            var (unit, squared) = UnitsOf(study.Cells.Select(In).First(found => found is not null)!.Label);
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
            .. Measures(study).SelectMany(OfMeasure),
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
        bool areNumbers = steps.All(step => double.TryParse(step, out double number) && double.IsFinite(number));
        if (areNumbers)
        {
            steps = [.. steps.OrderBy(double.Parse)];
        }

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
        double[]? numbers = areNumbers ? [.. steps.Select(double.Parse)] : null;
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

    /// <summary>By label. Where a measure's level or threshold is swept, its label varies, so it goes by its place.</summary>
    private static IEnumerable<(string Label, Func<StudyCell, StudyMeasure?> Find)> Measures(StudyResult study)
    {
        HashSet<string> done = [];
        foreach (var (place, measure) in study.Cells.SelectMany(cell => cell.Measures.Index()))
        {
            string? swept = study.Fields.FirstOrDefault(field =>
                field.StartsWith($"measures[{place}].", StringComparison.Ordinal)
            );
            if (swept is null && done.Add(measure.Label))
            {
                yield return (measure.Label, cell => cell.Measures.FirstOrDefault(each => each.Label == measure.Label));
            }
            else if (swept is not null && done.Add(swept))
            {
                yield return (FieldHelp.Label(swept.Split('.')[^1]), cell => cell.Measures.ElementAtOrDefault(place));
            }
        }
    }

    private static (string Unit, string Squared) UnitsOf(string label) =>
        label switch
        {
            "probability" or ['P', '(', ..] => ("probability", "probability²"),
            _ when label.StartsWith("tracking", StringComparison.Ordinal) => ("currency units²", "currency units⁴"),
            _ => ("currency units", "currency units²"),
        };

    private static AxisScale Scale(double[] values) =>
        values.Length > 0 && values.Min() > 0 && values.Max() >= 30 * values.Min() ? AxisScale.Log : AxisScale.Linear;
}
