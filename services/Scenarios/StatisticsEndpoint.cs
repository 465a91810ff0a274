using Grpc.Core;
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
        int[] indices = ScenarioPaths.Sample(source.Count);
        using ScenarioBlock block = (
            await blobs.OpenAsync(
                source.Slice(indices),
                request.Spec,
                settings.VectorWidth,
                context.CancellationToken,
                request.Scenarios?.Periods
            )
        )(indices);
        ScenarioStatistics statistics = ScenarioPaths.Describe(block.Count, block.Periods, (scenario, t) =>
            block.Growth(t)[scenario]
        );
        statistics.Series = request.Spec.Market.Indices is [var first, _, ..] ? first.Name : "";
        return new ComputeStatisticsResponse { Statistics = statistics };
    }
}
