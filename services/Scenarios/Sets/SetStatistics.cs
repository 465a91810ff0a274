using MathNet.Numerics.Statistics;
using Nestor.Files.Scenarios;
using Nestor.Quant.Measures;

namespace Nestor.Scenarios.Sets;

/// <summary>The fans and moments of a set's series, and the fans of its rates.</summary>
internal static class SetStatistics
{
    private const int MostDescribed = 10_000;

    /// <summary>A set can have ten tenors or more, so their fans are from fewer scenarios.</summary>
    private const int MostForYields = 2_000;

    private static readonly double[] Levels = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

    /// <summary>The scenarios that stand for a set in its statistics.</summary>
    public static int[] Sample(int scenarios, int most = MostDescribed)
    {
        int count = Math.Min(scenarios, most);
        return [.. Enumerable.Range(0, count).Select(i => (int)((long)i * scenarios / count))];
    }

    public static ScenarioStatistics Describe(this ScenarioTable table)
    {
        int[] sample = Sample(table.Count);
        ScenarioStatistics statistics = OfEach([.. table.Series], series =>
        {
            double[][] growth = [.. sample.Select(_ => new double[table.Periods])];
            foreach (var (i, scenario) in sample.Index())
            {
                table.ReadSeries(series, scenario, growth[i]);
            }

            return OfSeries(sample.Length, table.Periods, (i, t) => growth[i][t - 1]);
        });
        if (table.Quotes is { Tenors: var tenors })
        {
            AddYields(statistics, table, tenors);
        }

        return statistics;
    }

    /// <summary>The first series's, with the others inside it. A lone series has no name.</summary>
    public static ScenarioStatistics OfEach(string[] names, Func<int, ScenarioStatistics> describe)
    {
        if (names.Length < 2)
        {
            return describe(0);
        }

        ScenarioStatistics[] all =
        [
            .. names.Select((name, series) => new ScenarioStatistics(describe(series)) { Series = name }),
        ];
        all[0].OtherSeries.Add(all[1..]);
        return all[0];
    }

    /// <param name="growth">Of a scenario, in a period from 1.</param>
    public static ScenarioStatistics OfSeries(int count, int periods, Func<int, int, double> growth)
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

    /// <param name="rate">A yearly one, of a scenario at a date from 0.</param>
    public static RateFan FanOf(string name, int count, int dates, Func<int, int, double> rate)
    {
        var fan = new RateFan { Name = name, Fan = { Levels.Select(level => new Percentile { Level = level }) } };
        for (int t = 0; t < dates; t++)
        {
            var sorted = new LossSample(Enumerable.Range(0, count).Select(i => rate(i, t)).ToArray());
            foreach (Percentile percentile in fan.Fan)
            {
                percentile.Values.Add(sorted.Quantile(percentile.Level));
            }
        }

        return fan;
    }

    private static void AddYields(ScenarioStatistics statistics, ScenarioTable table, double[] tenors)
    {
        int dates = table.Periods + 1;
        int[] sample = Sample(table.Count, MostForYields);
        double[][] yields = [.. sample.Select(_ => new double[dates * tenors.Length])];
        foreach (var (i, scenario) in sample.Index())
        {
            table.ReadYields(scenario, yields[i]);
        }

        foreach (var (tenor, years) in tenors.Index())
        {
            string name = years < 1 ? $"{years * 12:0.##}-month yield" : $"{years:0.##}-year yield";
            statistics.Rates.Add(FanOf(name, sample.Length, dates, (i, t) => yields[i][(t * tenors.Length) + tenor]));
            statistics.Curve.Add(new CurvePoint { Years = years, Rate = yields[0][tenor] });
        }
    }
}
