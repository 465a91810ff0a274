using Grpc.Core;
using MathNet.Numerics.Statistics;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;

namespace Nestor.Scenarios;

internal sealed class StatisticsEndpoint(IBlobStore blobs, HostSettings settings) : ScenarioStatisticsService.ScenarioStatisticsServiceBase
{
    private const int MostScenarios = 10_000;
    private static readonly double[] Levels = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

    public override async Task<ComputeStatisticsResponse> ComputeStatistics(ComputeStatisticsRequest request, ServerCallContext context)
    {
        ScenarioSource source = await ScenarioSource.OpenAsync(request.Spec, request.Scenarios, blobs, context.CancellationToken);
        int count = Math.Min(source.Count, MostScenarios);
        int[] indices = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * source.Count / count))];
        using ScenarioBlock block = (await blobs.OpenAsync(source.Slice(indices), request.Spec, settings.VectorWidth, context.CancellationToken))(indices);
        return new ComputeStatisticsResponse { Statistics = Describe(block) };
    }

    private static ScenarioStatistics Describe(ScenarioBlock block)
    {
        var statistics = new ScenarioStatistics { Scenarios = block.Count, Fan = { Levels.Select(level => new Percentile { Level = level, Values = { 1 } }) } };
        var returns = new RunningStatistics();
        double[] logIndex = new double[block.Count];
        for (int t = 1; t <= block.Periods; t++)
        {
            ReadOnlySpan<double> growth = block.Growth(t);
            for (int i = 0; i < block.Count; i++)
            {
                double logReturn = Math.Log(growth[i]);
                returns.Push(logReturn);
                logIndex[i] += logReturn;
            }

            var sorted = new LossSample(logIndex);
            foreach (Percentile percentile in statistics.Fan)
            {
                percentile.Values.Add(Math.Exp(Math.Min(sorted.Quantile(percentile.Level), 700)));
            }
        }

        (statistics.Mean, statistics.Volatility) = (returns.Mean, Finite(returns.PopulationStandardDeviation));
        (statistics.Skewness, statistics.ExcessKurtosis) = (Finite(returns.PopulationSkewness), Finite(returns.PopulationKurtosis));
        (statistics.WorstReturn, statistics.BestReturn) = (double.ExpM1(returns.Minimum), double.ExpM1(returns.Maximum));
        return statistics;

        // Returns that do not vary have no shape.
        static double Finite(double moment) => double.IsFinite(moment) ? moment : 0;
    }
}
