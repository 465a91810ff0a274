using System.Text.RegularExpressions;
using Nestor.Api.Specs;

namespace Nestor.Api.Text;

/// <summary>Scenario sets and calibrations in plain words.</summary>
public static class MarketOutlines
{
    /// <summary>A name for a set, from those of its file and its series.</summary>
    public static string SuggestedName(this ScenariosSpec source) =>
        Regex
            .Replace(
                $"{Regex.Replace(source.File, @"^.*[/\\]|(\.[A-Za-z]+)+$", "")} {source.Series}",
                "[^A-Za-z0-9_]+",
                "-"
            )
            .Trim('-')
            is { Length: > 0 } name
            ? name[..Math.Min(name.Length, 64)]
            : "scenarios";

    public static string Horizon(this ScenarioSet set) => Outlines.Count(set.Periods, set.Period.Noun());

    public static string Label(this FittedModel model) =>
        model switch
        {
            FittedModel.Gbm => "GBM",
            FittedModel.Indices => "Indices",
            _ => "Two regimes",
        };

    public static string Label(this FittedParameter parameter) =>
        (parameter.HasRegime ? $"regime {parameter.Regime}: " : "") + parameter.Name;

    public static string Show(this FittedParameter parameter, double value) =>
        parameter.HasStandardError ? Figures.Round(value, parameter.StandardError) : Figures.Rough(value);

    /// <summary>Ready to paste into a spec.</summary>
    public static string MarketBlock(this CalibrateMarketResponse calibration) =>
        string.Join(
            '\n',
            MessageWriter
                .ToYaml(new RunSpec { Market = calibration.Market })
                .TrimEnd()
                .Split('\n')
                .Select(line =>
                    calibration.RateAssumed && line.StartsWith("  rate:", StringComparison.Ordinal)
                        ? $"{line}  # assumed, since prices do not show it"
                        : line
                )
        );

    /// <summary>Names and values, with each mean and volatility for a year where the period is known.</summary>
    public static (string Name, double Value, string Text)[] Moments(this ScenarioStatistics s, TimeUnit period)
    {
        static (string, double, string) Share(string name, double share) => (name, share, $"{share * 100:0.0#}%");
        string unit = period == TimeUnit.Unspecified ? "period" : "year";
        return
        [
            Share($"Mean, a {unit}", s.Mean * period.PerYear()),
            Share($"Volatility, a {unit}", s.Volatility * Math.Sqrt(period.PerYear())),
            ("Skewness", s.Skewness, $"{s.Skewness:0.00}"),
            ("Excess kurtosis", s.ExcessKurtosis, $"{s.ExcessKurtosis:0.0}"),
            Share($"Worst {period.Noun()}'s simple return", s.WorstReturn),
            Share($"Best {period.Noun()}'s simple return", s.BestReturn),
        ];
    }

    /// <summary>The dates at which to tabulate a fan.</summary>
    public static IEnumerable<int> Horizons(this ScenarioStatistics statistics, TimeUnit period) =>
        ((int[])[1, 5, 10, 20, 30])
            .Select(years => years * period.PerYear())
            .Where(date => date < statistics.Fan[0].Values.Count - 1)
            .Append(statistics.Fan[0].Values.Count - 1);

    /// <summary>The words that say which series the figures are of; empty where there is only one.</summary>
    public static string OfSeries(this ScenarioStatistics statistics) =>
        statistics.Series.Length > 0 ? $", for {Wording.Printable(statistics.Series)}" : "";
}
