using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>The economy of retirement plans in a terminal.</summary>
internal static class EconomyText
{
    public static string Summary(DescribeEconomyResponse economy)
    {
        static string Percent(double value) => $"{100 * value:0.0}%";
        string[] Last(EconomySeries series) =>
            [.. series.Fan.Where(each => each.Level is 0.05 or 0.5 or 0.95).Select(each => Percent(each.Values[^1]))];
        IEnumerable<string> series = Table(
            [
                ["Series", "mean", "sd", "last year: 5%", "median", "95%"],
                .. economy.Series.Select(
                    string[] (each) => [each.Name, Percent(each.Mean), Percent(each.Sd), .. Last(each)]
                ),
            ],
            1,
            2,
            3,
            4,
            5
        );
        string curve = string.Join(
            ", ",
            economy.Maturities.Zip(economy.Yields, (years, yield) => $"{Percent(yield)} at {years}")
        );
        return $"{string.Join('\n', series)}\n\nFrom {economy.Scenarios:N0} scenarios of "
            + $"{economy.Series[0].Fan[0].Values.Count} years. Yields now, by years to maturity: {curve}.";
    }
}
