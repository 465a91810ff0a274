using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Markets;
using Nestor.Scenarios.Sets;

namespace Nestor.Scenarios;

internal sealed class StatisticsEndpoint(IBlobStore blobs, HostSettings settings)
    : ScenarioStatisticsService.ScenarioStatisticsServiceBase
{
    public override async Task<ComputeStatisticsResponse> ComputeStatistics(
        ComputeStatisticsRequest request,
        ServerCallContext context
    )
    {
        ScenarioSource source = request.Scenarios is { } imported
            ? await ScenarioSource.OpenAsync(imported, blobs, context.CancellationToken)
            : new(request.Spec.Scenarios?.Count ?? 0, null);
        int[] indices = SetStatistics.Sample(source.Count);
        using ScenarioBlock block = (
            await blobs.OpenAsync(
                source.Slice(indices),
                request.Spec,
                settings.VectorWidth,
                context.CancellationToken,
                request.Scenarios?.Periods
            )
        )(indices);
        ScenarioStatistics statistics = SetStatistics.OfEach(
            [.. request.Spec.Market.Indices.Select(index => index.Name)],
            index => SetStatistics.OfSeries(block.Count, block.Periods, (i, t) => block.Growth(t, index)[i])
        );
        if (block.Rates is { } rates)
        {
            int perYear = request.Spec.Annuity.Period.PerYear();
            statistics.Rates.Add(
                SetStatistics.FanOf("short rate", block.Count, block.Periods, (i, t) => perYear * rates.ShortRate(t, i))
            );
        }

        statistics.Curve.Add(StartingCurve(request));
        return new ComputeStatisticsResponse { Statistics = statistics };
    }

    private static IEnumerable<CurvePoint> StartingCurve(ComputeStatisticsRequest request)
    {
        if (request.Scenarios is { Tenors.Count: > 0 } set)
        {
            return set.Tenors.Zip(set.StartingYields, (years, rate) => new CurvePoint { Years = years, Rate = rate });
        }

        return request.Spec.Market.Curve?.ZeroRates.Select(point => new CurvePoint
        {
            Years = point.Years,
            Rate = point.Rate,
        }) ?? [];
    }
}
