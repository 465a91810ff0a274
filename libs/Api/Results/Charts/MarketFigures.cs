using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Api.Results.Charts;

/// <summary>The charts of users' scenarios and price histories.</summary>
public static class MarketFigures
{
    /// <summary>A set's starting curve, and the fan of each of its series and rates.</summary>
    public static IEnumerable<Figure> Fans(ScenarioStatistics statistics, TimeUnit period)
    {
        var time = new Axis($"Time from the start, {period.Noun()}s");
        foreach (ScenarioStatistics series in statistics.OtherSeries.Prepend(statistics))
        {
            var level = new Axis("Index, 1 at the start", AxisScale.Log);
            yield return RunFigures.Fan($"Percentile fan{series.OfSeries()}", time, level, series.Fan);
        }

        if (statistics.Curve.Count > 0)
        {
            Series today = Series.Of(
                "today",
                SeriesStyle.Marked,
                statistics.Curve,
                point => point.Years,
                point => 100 * point.Rate
            );
            yield return new Figure("Today's curve", new("Maturity, years"), new("Yield, % a year"), [today]);
        }

        foreach (RateFan rate in statistics.Rates)
        {
            yield return RunFigures.Fan($"Fan of the {rate.Name}", time, new("Rate, % a year"), rate.Fan, scale: 100);
        }
    }

    private static readonly Axis Date = new("Date", AxisScale.Date);

    public static Figure Paths(ImportScenariosResponse read) =>
        new(
            "The first scenarios",
            new($"Time since issue, {read.Scenarios.Period.Noun()}s"),
            new("Index, 1 at issue", AxisScale.Log),
            [
                .. read
                    .Paths.Take(8)
                    .Select(path =>
                        Series.Of(
                            path.Id,
                            SeriesStyle.Line,
                            Compounded(path.Growth).Prepend(1).Index(),
                            point => point.Index,
                            point => point.Item
                        )
                    ),
            ]
        );

    public static IEnumerable<Figure> Of(CalibrateMarketResponse fitted)
    {
        object[] dates = [.. fitted.Periods.Select(period => period.Date)];
        Series Dated(string name, SeriesStyle style, IEnumerable<double> values) =>
            new(name, style, dates, [.. values.Select(value => (double?)value)]);
        yield return new Figure(
            "History",
            Date,
            new("Index, 1 at the start", AxisScale.Log),
            [Dated("index", SeriesStyle.Line, Compounded(fitted.Periods.Select(period => Math.Exp(period.LogReturn))))]
        );
        yield return Densities(fitted);
        if (fitted.Fits.Count > 1)
        {
            yield return new Figure(
                "Returns",
                Date,
                new("Log return, %"),
                [Dated("return", SeriesStyle.Line, fitted.Periods.Select(period => 100 * period.LogReturn))]
            );
            yield return new Figure(
                "Filtered regimes",
                Date,
                new("Chance of regime 2, %"),
                [Dated("chance", SeriesStyle.Area, fitted.Periods.Select(period => 100 * period.SecondRegimeChance))]
            )
            {
                Note = "Given the returns up to each date. Regime 2 is the wilder.",
            };
        }
    }

    public static Figure Backtest(Distribution distribution, Axis loss)
    {
        Series Line(string name, Func<ScenarioLoss, double> figure) =>
            new(
                name,
                distribution.Windows.Count > 40 ? SeriesStyle.Line : SeriesStyle.Marked,
                [.. distribution.Windows.Select(window => window.Scenario)],
                [.. distribution.Windows.Select(window => (double?)figure(window))]
            );
        return new Figure(
            "Back-test",
            Date with
            {
                Title = "Date of issue",
            },
            loss,
            distribution.Unhedged is null
                ? [Line("loss", window => window.Loss)]
                : [Line("hedged", window => window.Loss), Line("unhedged", window => window.UnhedgedLoss)]
        )
        {
            Note = "What a contract issued at each date would have lost.",
        };
    }

    private static IEnumerable<double> Compounded(IEnumerable<double> growth)
    {
        double logIndex = 0;
        foreach (double factor in growth)
        {
            yield return Math.Exp(Math.Min(logIndex += Math.Log(factor), 700));
        }
    }

    private static Figure Densities(CalibrateMarketResponse fitted)
    {
        double[] returns = [.. fitted.Periods.Select(period => 100 * period.LogReturn)];
        double low = returns.Min();
        double span = returns.Max() - low;
        double width = span / Math.Clamp((int)(1.5 * Math.Sqrt(returns.Length)), 4, 60);
        var bins = returns
            .CountBy(x => Math.Floor(Math.Min(x - low, span - (width / 2)) / width))
            .OrderBy(bin => bin.Key);
        double[] grid = [.. Enumerable.Range(0, 201).Select(i => low + (span * i / 200))];
        return new Figure(
            "Returns against the fits",
            new("Log return, %"),
            new("% of periods per point of return"),
            [
                Series.Of(
                    "history",
                    SeriesStyle.Bars,
                    bins,
                    bin => low + ((bin.Key + 0.5) * width),
                    bin => 100 * bin.Value / width / returns.Length
                ),
                .. fitted.Fits.Select(fit =>
                    Series.Of(
                        fit.Model.Label(),
                        SeriesStyle.Line,
                        grid,
                        x => x,
                        x => Density([.. fit.Parameters.Select(p => p.Value)], x / 100)
                    )
                ),
            ]
        );

        static double Density(double[] p, double x) =>
            p.Length == 2
                ? MathNet.Numerics.Distributions.Normal.PDF(p[0], p[1], x)
                : double.Lerp(Density(p[..2], x), Density(p[3..5], x), p[2] / (p[2] + p[5]));
    }
}
