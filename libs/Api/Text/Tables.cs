namespace Nestor.Api.Text;

/// <summary>Results as rows of cells under a header, with every digit, for a file.</summary>
public static class Tables
{
    /// <summary>The key of the figure for a run's whole time.</summary>
    public const string Seconds = "seconds";

    private static readonly (string Name, Func<StudyCell, StudyMeasure?, Mean?> Of)[] StudyColumns =
    [
        ("value", (_, measure) => measure?.Value),
        ("bias", (_, measure) => measure?.Bias),
        ("variance", (_, measure) => measure?.Variance),
        ("mse", (_, measure) => measure?.Mse),
        ("training_mse", (cell, _) => cell.TrainingMse),
        ("test_mse", (cell, _) => cell.TestMse),
        ("true_mse", (cell, _) => cell.TrueMse),
        ("pearson", (cell, _) => cell.Pearson),
        ("spearman", (cell, _) => cell.Spearman),
        ("tail_recall", (cell, _) => cell.TailRecall),
        ("safety_margin", (cell, _) => cell.SafetyMargin),
        ("share_of_standard", (cell, _) => cell.ShareOfStandard),
        ("path_steps", (cell, _) => cell.PathSteps),
        ("reference", (_, measure) => measure?.Reference),
        ("bias_squared", (_, measure) => measure?.BiasSquared),
    ];

    /// <summary>A row for each combination and measure.</summary>
    public static IEnumerable<string[]> Rows(this StudyResult study)
    {
        (string Name, Func<StudyCell, StudyMeasure?, Mean?> Of)[] columns =
        [
            .. StudyColumns,
            .. study
                .Extras()
                .Select(extra =>
                    (extra.Key, (Func<StudyCell, StudyMeasure?, Mean?>)((cell, _) => cell.Extra(extra.Key)))
                ),
        ];
        return
        [
            [
                .. study.Fields,
                "measure",
                "succeeded",
                "failed",
                .. columns.SelectMany(column => new[] { column.Name, $"{column.Name}_se" }),
                .. study.Slopes.Count > 0
                    ? ["slope", "slope_low", "slope_high", "theoretical_slope"]
                    : Array.Empty<string>(),
            ],
            .. study.Cells.SelectMany(cell =>
                cell.Measures.DefaultIfEmpty()
                    .Select(
                        string[] (measure) =>
                            [
                                .. cell.Values,
                                measure?.Label ?? "",
                                $"{cell.Succeeded}",
                                $"{cell.Failed}",
                                .. columns
                                    .Select(column => column.Of(cell, measure))
                                    .SelectMany(mean =>
                                        new[]
                                        {
                                            $"{mean?.Value:R}",
                                            mean is { HasStandardError: true } ? $"{mean.StandardError:R}" : "",
                                        }
                                    ),
                                .. study.Slopes.Count == 0 ? []
                                : study.SlopeOf(cell, measure?.Label) is { } slope
                                    ?
                                    [
                                        $"{slope.Slope:R}",
                                        slope.HasLow ? $"{slope.Low:R}" : "",
                                        slope.HasLow ? $"{slope.High:R}" : "",
                                        slope.HasTheory ? $"{slope.Theory:R}" : "",
                                    ]
                                : Enumerable.Repeat("", 4),
                            ]
                    )
            ),
        ];
    }

    /// <summary>Of the line that a combination is on.</summary>
    public static StudySlope? SlopeOf(this StudyResult study, StudyCell cell, string? label) =>
        study.Slopes.FirstOrDefault(slope =>
            slope.Label == label && slope.Values.SequenceEqual(cell.Values.SkipLast(1))
        );

    /// <summary>One of each of the figures that only some kinds of run have, for its key, label and unit.</summary>
    public static StudyFigure[] Extras(this StudyResult study) =>
        [.. study.Cells.SelectMany(cell => cell.Figures).DistinctBy(figure => figure.Key)];

    public static Mean? Extra(this StudyCell cell, string key) =>
        cell.Figures.FirstOrDefault(figure => figure.Key == key)?.Value;

    /// <param name="plans">Whether they are of retirement plans.</param>
    public static IEnumerable<string[]> Rows(this IEnumerable<Prediction> predictions, bool plans) =>
        predictions
            .Select(row =>
                new[]
                {
                    row.Id,
                    row.HasLoss ? $"{row.Loss:R}"
                    : row.HasProbability ? $"{row.Probability:R}"
                    : "",
                    row.HasError ? row.Error : row.Extrapolation,
                }
            )
            .Prepend(plans ? ["plan", "probability", "note"] : ["scenario", "loss", "note"]);

    public static IEnumerable<string[]> Rows(this ExportEconomyResponse page) =>
        page
            .Values.Chunk(page.Series.Count)
            .Select(
                string[] (values, i) =>
                    [
                        $"{page.FirstScenario + (i / page.Years)}",
                        $"{(i % page.Years) + 1}",
                        .. values.Select(value => $"{value}"),
                    ]
            )
            .Prepend(["scenario", "year", .. page.Series]);

    /// <summary>In the long layout. A row for period 0 has the starting regime and today's yields.</summary>
    public static IEnumerable<string[]> Rows(this ExportScenarioSetResponse page)
    {
        ScenarioPath first = page.Paths[0];
        bool hasRegimes = first.Regimes.Count > 0;
        string[] unit = page.Period == TimeUnit.Unspecified ? [] : [page.Period.ShortName()];
        yield return
        [
            "scenario",
            "period",
            .. first.Series.Select(series => series.Name).DefaultIfEmpty("growth"),
            .. hasRegimes ? ["regime"] : Array.Empty<string>(),
            .. first.Yields.Select(tenor => tenor.Name),
            .. unit.Select(_ => "time_unit"),
        ];
        foreach (ScenarioPath path in page.Paths)
        {
            var growth = path.Series.Select(series => series.Values).DefaultIfEmpty(path.Growth).ToArray();
            bool hasStart = path.Regimes is [> 0, ..] || path.Yields.Count > 0;
            for (int t = hasStart ? 0 : 1; t <= path.Growth.Count; t++)
            {
                string regime = path.Regimes.ElementAtOrDefault(t) > 0 ? $"{path.Regimes[t]}" : "";
                yield return
                [
                    path.Id,
                    $"{t}",
                    .. growth.Select(series => t == 0 ? "1" : $"{series[t - 1]:R}"),
                    .. hasRegimes ? [regime] : Array.Empty<string>(),
                    .. path.Yields.Select(tenor => $"{tenor.Values[t]:R}"),
                    .. unit,
                ];
            }
        }
    }

    public static IEnumerable<string[]> Rows(this CalibrateMarketResponse calibration)
    {
        if (calibration.Market.Indices.Count > 0)
        {
            return calibration
                .Periods.Select(string[] (period) => [period.Date, .. period.LogReturns.Select(each => $"{each:R}")])
                .Prepend(["date", .. calibration.Market.Indices.Select(index => $"log_return_{index.Name}")]);
        }

        string ChanceIn(HistoryPeriod period) => period.HasSecondRegimeChance ? $"{period.SecondRegimeChance:R}" : "";
        return calibration
            .Periods.Select(string[] (period) => [period.Date, $"{period.LogReturn:R}", ChanceIn(period)])
            .Prepend(["date", "log_return", "second_regime_chance"]);
    }

    public static IEnumerable<string[]> Rows(this StreamLossesResponse page, bool withUnhedged)
    {
        List<(string Name, Func<ScenarioLoss, double> Of)> columns = [("loss", row => row.Loss)];
        if (withUnhedged)
        {
            columns.Add(("unhedged_loss", row => row.UnhedgedLoss));
        }

        if (page.Losses[0].HasScenarioReserve)
        {
            columns.Add(("scenario_reserve", row => row.ScenarioReserve));
        }

        return page
            .Losses.Select(string[] (row) => [row.Scenario, .. columns.Select(column => $"{column.Of(row):R}")])
            .Prepend(["scenario", .. columns.Select(column => column.Name)]);
    }

    /// <summary>One table from pages that each have the header.</summary>
    public static IAsyncEnumerable<IEnumerable<string[]>> Joined<T>(
        this IAsyncEnumerable<T> pages,
        Func<T, IEnumerable<string[]>> rows
    ) => pages.Select((page, i) => rows(page).Skip(Math.Min(i, 1)));

    /// <summary>The swept fields by their last names, where those tell them apart.</summary>
    public static string[] ShortFields(this StudyResult study) =>
        [
            .. study.Fields.Select(field =>
                field.Split('.')[^1] is var last && study.Fields.Count(other => other.Split('.')[^1] == last) == 1
                    ? last
                    : field
            ),
        ];
}
