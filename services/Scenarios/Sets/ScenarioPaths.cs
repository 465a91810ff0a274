using MathNet.Numerics.Statistics;
using Nestor.Files.Scenarios;
using Nestor.Quant.Measures;
using Nestor.Quant.Rates;

namespace Nestor.Scenarios.Sets;

/// <summary>Scenarios as the API shows them.</summary>
internal static class ScenarioPaths
{
    private const int MostDescribed = 10_000;
    private static readonly double[] Levels = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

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

    /// <summary>The scenarios that stand for a set in its statistics.</summary>
    public static int[] Sample(int scenarios)
    {
        int count = Math.Min(scenarios, MostDescribed);
        return [.. Enumerable.Range(0, count).Select(i => (int)((long)i * scenarios / count))];
    }

    public static ScenarioStatistics Describe(this ScenarioTable table)
    {
        double[][] growth = [.. Sample(table.Count).Select(table.GrowthOf)];
        ScenarioStatistics statistics = Describe(growth.Length, table.Periods, (scenario, t) =>
            growth[scenario][t - 1]
        );
        statistics.Series = table.Series.Count > 1 ? table.Series[0] : "";
        return statistics;
    }

    /// <param name="growth">Of a scenario, in a period from 1.</param>
    public static ScenarioStatistics Describe(int count, int periods, Func<int, int, double> growth)
    {
        var statistics = new ScenarioStatistics
        {
            Scenarios = count,
            Fan = { Levels.Select(level => new Percentile { Level = level, Values = { 1 } }) },
        };
        var returns = new RunningStatistics();
        double[] logIndex = new double[count];
        for (int t = 1; t <= periods; t++)
        {
            for (int i = 0; i < count; i++)
            {
                double logReturn = Math.Log(growth(i, t));
                returns.Push(logReturn);
                logIndex[i] += logReturn;
            }

            var sorted = new LossSample(logIndex);
            foreach (Percentile percentile in statistics.Fan)
            {
                percentile.Values.Add(Math.Exp(Math.Min(sorted.Quantile(percentile.Level), 700)));
            }
        }

        statistics.Mean = returns.Mean;
        statistics.Volatility = Finite(returns.PopulationStandardDeviation);
        statistics.Skewness = Finite(returns.PopulationSkewness);
        statistics.ExcessKurtosis = Finite(returns.PopulationKurtosis);
        statistics.WorstReturn = double.ExpM1(returns.Minimum);
        statistics.BestReturn = double.ExpM1(returns.Maximum);
        return statistics;

        // Returns that do not vary have no shape.
        static double Finite(double moment) => double.IsFinite(moment) ? moment : 0;
    }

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
