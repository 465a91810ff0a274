using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>The charts of a run, and of several side by side.</summary>
public static class RunFigures
{
    internal const string Money = "currency units";
    private static readonly Axis Loss = new($"Loss, {Money}");
    private static readonly Axis Margin = new("Safety margin, % of scenarios");
    private static readonly Axis Density = new("% of scenarios per unit of loss");

    internal static Series Counts(Histogram histogram) =>
        Series.Of("scenarios", SeriesStyle.Bars, Bins(histogram), bin => bin.Middle, bin => bin.Count);

    /// <summary>The charts of a run's losses.</summary>
    public static IEnumerable<Figure> Of(Run run)
    {
        if (run.Distribution is { Windows.Count: > 0 })
        {
            yield return MarketFigures.Backtest(run.Distribution, Loss);
        }

        if (run.Distribution is { } distribution)
        {
            yield return new Figure("Loss distribution", Loss, new("Scenarios"), [Counts(distribution.Losses)])
            {
                Media = distribution.Losses.High > distribution.Losses.Low ? Media.All : Media.Pages,
                Note = $"{distribution.Scenarios:N0} scenarios. Below zero is a profit.",
                Marks =
                [
                    .. run
                        .Measures.Where(measure => measure.HasLevel)
                        .OrderBy(measure => measure.Value)
                        .Take(6)
                        .Select(measure => new Mark($"{measure.Label()} {measure.Show(measure.Value)}", measure.Value)),
                ],
            };
        }

        foreach (Figure figure in run.Hedging is null ? [] : StrategyFigures.Of(run.Hedging, run.Spec.PlainStrategy()))
        {
            yield return figure;
        }

        if (run.Hedging is null && run.Distribution is { Unhedged: { } unhedged, Losses: var hedged })
        {
            yield return Distributions("Hedged against unhedged", [("hedged", hedged), ("unhedged", unhedged)]) with
            {
                Note = "The same scenarios, with the hedge and without.",
            };
        }

        if (run.Hedging is null && run.Distribution is { Losses: var all } && all.High > all.Low)
        {
            yield return Tails([("losses", all)]);
        }
    }

    /// <summary>The charts of a run's audit.</summary>
    public static IEnumerable<Figure> OfAudit(Run run)
    {
        if (run.Audit is { Qq.Count: > 0 } audit)
        {
            string estimated = run.Metamodel is not null || run.Spec.Procedure.Learns() ? "Predicted" : "Simulated";
            string correlations = audit.HasPearson
                ? $". Correlations: Pearson's {audit.Pearson:0.000}, Spearman's {audit.Spearman:0.000}"
                : "";
            yield return AgainstTruth(
                $"{estimated} against true",
                estimated,
                [.. audit.TrueLosses.Zip(audit.EstimatedLosses)]
            ) with
            {
                Note = $"{audit.TrueLosses.Count} scenarios{correlations}.",
            };
            yield return AgainstTruth(
                "QQ plot",
                estimated,
                [.. audit.Qq.Select(pair => (pair.TrueLoss, pair.EstimatedLoss))]
            ) with
            {
                Note = "Quantiles from 0.1% to 99.9%. Below the line at the right, the tail is too light.",
            };
        }

        if (run.Audit is { Margins.Count: > 0 })
        {
            Mark[] used = run.SecondStage is { SafetyMargin: <= 0.2 } second
                ? [new("used", 100 * second.SafetyMargin)]
                : [];
            Figure recall = Recall([("recall", run.Audit)]);
            yield return recall with
            {
                Marks = used,
                Note = run.SecondStage is { SafetyMargin: > 0.2 and var wide }
                    ? $"{recall.Note} The margin used, {wide * 100:0}%, is off to the right."
                    : recall.Note,
            };
            yield return new Figure(
                "CVaR against margin",
                Margin,
                new($"CVaR, {Money}"),
                [
                    Series.Of(
                        "CVaR",
                        SeriesStyle.Marked,
                        run.Audit.Margins,
                        point => 100 * point.SafetyMargin,
                        point => point.Cvar
                    ),
                ]
            )
            {
                Note = "What a second stage with no inner noise would find.",
                Marks = used,
            };
        }
    }

    public static IEnumerable<Figure> Overlaid(IReadOnlyList<(string Name, Run Run)> runs)
    {
        // A run keeps its colour from chart to chart.
        Figure Coloured(Figure figure) =>
            figure with
            {
                Series =
                [
                    .. figure.Series.Select(series =>
                        series with
                        {
                            Colour = runs.Index().First(run => run.Item.Name == series.Name).Index,
                        }
                    ),
                ],
            };
        Figure[] figures =
        [
            Distributions(
                "Loss distributions",
                runs.Where(each => each.Run.Distribution is not null)
                    .Select(each => (each.Name, each.Run.Distribution.Losses))
            ),
            Tails(
                runs.Where(each => each.Run.Distribution is not null)
                    .Select(each => (each.Name, each.Run.Distribution.Losses))
            ),
            new(
                "Learning curves",
                new("Epoch"),
                new("Validation MSE, share of variance", AxisScale.Log),
                [
                    .. runs.Where(each => each.Run.Metamodel?.Curve.Count > 0)
                        .Select(each =>
                            Series.Of(
                                each.Name,
                                SeriesStyle.Line,
                                each.Run.Metamodel.Curve,
                                epoch => epoch.Number,
                                epoch => epoch.ValidationMse
                            )
                        ),
                ]
            ),
            new(
                "Training curves",
                new("Episodes played in training"),
                new($"Validation risk, {Money}"),
                [
                    .. runs.Where(each => each.Run.Hedging?.Policy.Policy.Curve.Count > 0)
                        .Select(each =>
                            Series.Of(
                                each.Name,
                                SeriesStyle.Line,
                                each.Run.Hedging.Policy.Policy.Curve,
                                epoch => epoch.Episodes,
                                epoch => epoch.Risk
                            )
                        ),
                ]
            ),
            Recall(runs.Where(each => each.Run.Audit?.Margins.Count > 0).Select(each => (each.Name, each.Run.Audit))),
        ];
        return figures.Where(figure => figure.Series.Count > 0).Select(Coloured);
    }

    public static Figure Learning(IList<Epoch> curve, int? kept = null) =>
        new(
            "Learning curve",
            new("Epoch"),
            new("MSE, share of variance", AxisScale.Log),
            [
                Series.Of("training", SeriesStyle.Marked, curve, epoch => epoch.Number, epoch => epoch.TrainingMse),
                Series.Of("validation", SeriesStyle.Marked, curve, epoch => epoch.Number, epoch => epoch.ValidationMse),
            ]
        )
        {
            Note = "Against the pilot's noisy figures, so it levels off at their noise.",
            Marks = kept is { } epoch ? [new("kept", epoch)] : [],
        };

    /// <param name="first">The place on the axis of the first value. The others follow at steps of 1.</param>
    /// <param name="scale">Multiplies the values.</param>
    public static Figure Fan(string title, Axis x, Axis y, IList<Percentile> fan, int first = 0, double scale = 1)
    {
        Series Edge(int place, string name, SeriesStyle style) =>
            Series.Of(
                name,
                style,
                fan[place].Values.Index(),
                point => first + point.Index,
                point => scale * point.Item
            ) with
            {
                Colour = 0,
            };
        IEnumerable<Series> bands = Enumerable
            .Range(0, fan.Count / 2)
            .SelectMany(i =>
                new[]
                {
                    Edge(i, $"{fan[i].Level * 100:0}%", SeriesStyle.Floor),
                    Edge(
                        fan.Count - 1 - i,
                        $"{fan[i].Level * 100:0}% to {fan[^(i + 1)].Level * 100:0}%",
                        SeriesStyle.Band
                    ),
                }
            );
        string spans = string.Join(", ", bands.Where(band => band.Style == SeriesStyle.Band).Select(band => band.Name));
        return new Figure(title, x, y, [.. bands, Edge(fan.Count / 2, "median", SeriesStyle.Line)])
        {
            Note = $"The line is the median. From the palest, the bands span the percentiles {spans}.",
        };
    }

    /// <summary>As densities, since each has bins of its own.</summary>
    public static Figure Distributions(string title, IEnumerable<(string Name, Histogram Histogram)> losses) =>
        new(
            title,
            Loss,
            Density,
            [
                .. losses
                    .Where(each => each.Histogram.High > each.Histogram.Low)
                    .Select(each =>
                        Series.Of(
                            each.Name,
                            SeriesStyle.Area,
                            Bins(each.Histogram),
                            bin => bin.Middle,
                            bin => 100 * bin.Count / bin.Width / each.Histogram.Counts.Sum()
                        )
                    ),
            ]
        );

    public static Figure Tails(IEnumerable<(string Name, Histogram Histogram)> losses) =>
        new(
            "Tail",
            Loss,
            new("Scenarios that lose this or more, %", AxisScale.Log),
            [
                .. losses.Select(each =>
                    Series.Of(
                        each.Name,
                        SeriesStyle.Line,
                        Bins(each.Histogram).Index(),
                        bin => bin.Item.Middle - (bin.Item.Width / 2),
                        bin => 100.0 * each.Histogram.Counts.Skip(bin.Index).Sum() / each.Histogram.Counts.Sum()
                    )
                ),
            ]
        )
        {
            Note = "On a log scale, so that the rarest losses show.",
        };

    private static Figure Recall(IEnumerable<(string Name, Audit Audit)> audits) =>
        new(
            "Recall against margin",
            Margin,
            new("True tail selected, %"),
            [
                .. audits.Select(each =>
                    Series.Of(
                        each.Name,
                        SeriesStyle.Marked,
                        each.Audit.Margins,
                        point => 100 * point.SafetyMargin,
                        point => 100 * point.TailRecall
                    )
                ),
            ]
        )
        {
            Note = "How far down the metamodel's ranking the true tail reaches.",
        };

    private static IEnumerable<(double Middle, double Width, double Count)> Bins(Histogram histogram)
    {
        double width = (histogram.High - histogram.Low) / histogram.Counts.Count;
        return width > 0
            ? histogram.Counts.Select((count, i) => (histogram.Low + ((i + 0.5) * width), width, (double)count))
            : [(histogram.Low, 1, histogram.Counts.Sum())];
    }

    private static Figure AgainstTruth(string title, string estimated, (double Truth, double Estimate)[] points) =>
        new(
            title,
            new($"True loss, {Money}"),
            new($"{estimated} loss"),
            [
                Series.Of("losses", SeriesStyle.Points, points, point => point.Truth, point => point.Estimate),
                Series.Of(
                    "equal",
                    SeriesStyle.Guide,
                    points.Select(point => point.Truth).Order().Where((_, i) => i == 0 || i == points.Length - 1),
                    loss => loss,
                    loss => loss
                ),
            ]
        );
}
