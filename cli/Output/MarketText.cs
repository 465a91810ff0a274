using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Scenario sets and calibrations as people read them in a terminal.</summary>
internal static class MarketText
{
    public static string List(IList<NamedScenarioSet> sets) =>
        sets.Count == 0
            ? "There are no sets yet. To add one: nestor scenarios import FILE"
            : string.Join(
                '\n',
                Table(
                    [
                        ["NAME", "SCENARIOS", "HORIZON", "IMPORTED", "FROM"],
                        .. sets.Select(set =>
                            new[]
                            {
                                set.Name,
                                $"{set.Scenarios.Count:N0}",
                                set.Scenarios.Horizon(),
                                $"{set.CreateTime.ToDateTime().ToLocalTime():yyyy-MM-dd HH:mm}",
                                Wording.FileName(set.Source.SourceName()!),
                            }
                        ),
                    ],
                    1
                )
            );

    public static string Summary(NamedScenarioSet set, ScenarioStatistics? statistics = null) =>
        Sections(
            [
                $"{set.Name}: {set.Scenarios.Count:N0} scenario{(set.Scenarios.Count == 1 ? "" : "s")} of "
                    + $"{set.Scenarios.Horizon()}",
            ],
            Indented(
                statistics is null
                    ? []
                    : Table(
                        [
                            [$"Log returns of {statistics.Scenarios:N0} scenarios{statistics.OfSeries()}", ""],
                            .. statistics
                                .Moments(set.Scenarios.Period)
                                .Select(moment => new[] { moment.Name, moment.Text }),
                        ],
                        1
                    )
            ),
            Indented(statistics is null ? [] : Percentiles(statistics, set.Scenarios.Period)),
            set.Scenarios.Warnings.Select(warning => Labelled("Warning", warning)),
            [
                Labelled("Input", $"{set.Source.SourceName()}: {set.Scenarios.Description}."),
                Labelled("In a spec", $"scenarios: {{set: {set.Name}}}"),
            ]
        );

    public static string Calibration(string path, CalibrateMarketResponse fitted) =>
        Sections([
            [Labelled("Input", $"{path}: {fitted.Description}.")],
            .. fitted.Fits.Select(fit => Indented(Fit(fit, fitted.Market.Per))),
            fitted.Fits.Count > 1 ? [Labelled("Regime 2", Spells([.. fitted.Periods], fitted.Market.Per))] : [],
            fitted.Warnings.Select(warning => Labelled("Warning", warning)),
            [fitted.MarketBlock()],
        ]);

    private static IEnumerable<string> Percentiles(ScenarioStatistics statistics, TimeUnit period) =>
        Table(
            [
                [$"Index after {period.Noun()}s", .. statistics.Fan.Select(each => $"{each.Level * 100:0}%")],
                .. statistics
                    .Horizons(period)
                    .Select(
                        string[] (date) =>
                            [$"{date}", .. statistics.Fan.Select(each => Figures.Rough(each.Values[date]))]
                    ),
            ],
            [.. Enumerable.Range(1, statistics.Fan.Count)]
        );

    private static IEnumerable<string> Fit(MarketFit fit, TimeUnit per) =>
        Table(
            [
                [$"{fit.Model.Label()}, a {per.Noun()}", "", "standard error"],
                .. fit.Parameters.Select(p =>
                    new[] { p.Label(), p.Show(p.Value), p.HasStandardError ? p.Show(p.StandardError) : "" }
                ),
                ["log-likelihood", $"{fit.LogLikelihood:N1}", ""],
                ["AIC (lower is better)", $"{fit.Aic:N1}", ""],
            ],
            1,
            2
        );

    private static string Spells(HistoryPeriod[] periods, TimeUnit per)
    {
        bool Likely(int i) => periods.ElementAtOrDefault(i)?.SecondRegimeChance > 0.5;
        var spells = Enumerable
            .Range(0, periods.Length)
            .Where(i => Likely(i) && !Likely(i - 1))
            .Select(i => (Start: i, Length: Enumerable.Range(i, periods.Length).TakeWhile(Likely).Count()))
            .ToList();
        string longest = string.Join(
            ", ",
            spells
                .OrderByDescending(spell => spell.Length)
                .Take(5)
                .OrderBy(spell => spell.Start)
                .Select(spell =>
                    periods[spell.Start].Date[..7]
                    + (spell.Length > 1 ? $" to {periods[spell.Start + spell.Length - 1].Date[..7]}" : "")
                )
        );
        return $"The filter finds it the likelier in {spells.Sum(spell => spell.Length):N0} of {periods.Length:N0} "
            + $"{per.Noun()}s{(spells.Count > 0 ? $", longest in {longest}" : "")}. "
            + $"Its chance in the last is {periods[^1].SecondRegimeChance * 100:0}%. --table writes every period's.";
    }
}
