using Nestor.Files.Scenarios;
using Nestor.Quant.Rates;

namespace Nestor.Scenarios.Sets;

/// <summary>Scenarios as the API shows them.</summary>
internal static class ScenarioPaths
{
    public static IEnumerable<ScenarioPath> Paths(this ScenarioTable table, int first, int most) =>
        Enumerable
            .Range(first, Math.Min(most, table.Count - first))
            .Select(index =>
            {
                double[] growth = new double[table.Periods];
                byte[] regimes = new byte[table.Periods + 1];
                table.Read(index, growth, regimes);
                return new ScenarioPath
                {
                    Id = table.Ids?[index] ?? $"{index + 1}",
                    Growth = { growth },
                    Regimes = { table.HasRegimes ? regimes.Select(regime => (int)regime) : [] },
                    Series =
                    {
                        table.Series.Count > 1
                            ? table.Series.Select((_, series) => SeriesOf(table, series, index))
                            : [],
                    },
                    Yields = { YieldsOf(table, index) },
                };
            });

    /// <summary>How many scenarios take the room of so many that have one series.</summary>
    public static int PathsInPage(this ScenarioTable table, int ofOneSeries) =>
        Math.Max(ofOneSeries / (Math.Max(table.Series.Count, 1) + (table.Quotes?.Tenors.Length ?? 0)), 1);

    private static SeriesPath SeriesOf(ScenarioTable table, int series, int index)
    {
        double[] growth = new double[table.Periods];
        table.ReadSeries(series, index, growth);
        return new SeriesPath { Name = table.Series[series], Values = { growth } };
    }

    /// <summary>
    /// Each is named as a column that can be read back, which for yearly compounding needs a setting.
    /// </summary>
    private static IEnumerable<SeriesPath> YieldsOf(ScenarioTable table, int index)
    {
        if (table.Quotes is not { } quotes)
        {
            return [];
        }

        int tenors = quotes.Tenors.Length;
        double[] yields = new double[(table.Periods + 1) * tenors];
        table.ReadYields(index, yields);
        string kind = quotes.Basis switch
        {
            YieldBasis.Zero => " zero",
            YieldBasis.Par => " par",
            _ => "",
        };
        return quotes.Tenors.Select(
            (years, tenor) =>
                new SeriesPath
                {
                    Name = (double.IsInteger(years) ? $"{years}y" : $"{years * 12:0.####}m") + kind,
                    Values = { yields.Where((_, place) => place % tenors == tenor) },
                }
        );
    }
}
