using Grpc.Core;
using Nestor.Api;
using Nestor.Hosting.Work;

namespace Nestor.Hedging.Trading;

internal sealed class HedgingEndpoint(
    StrategyRegistry registry,
    LiabilityModels liabilities,
    IHostApplicationLifetime lifetime
) : HedgingService.HedgingServiceBase
{
    public override async Task<FindTradesResponse> FindTrades(FindTradesRequest request, ServerCallContext context) =>
        request.States.Count > Limits.PredictionRows
            ? throw FaultStatus.ToException(
                new Fault("states", $"may list at most {Limits.PredictionRows:N0}, not {request.States.Count:N0}")
            )
            : new()
            {
                Trades = { request.States.Select((await OpenAsync(request.Policy, context.CancellationToken)).Answer) },
            };

    public override async Task StreamTrades(
        IAsyncStreamReader<StreamTradesRequest> requestStream,
        IServerStreamWriter<StreamTradesResponse> responseStream,
        ServerCallContext context
    )
    {
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        try
        {
            for (Trader? trader = null; await requestStream.MoveNext(halt.Token); )
            {
                StreamTradesRequest request = requestStream.Current;
                trader =
                    request.Policy.Length > 0 && request.Policy != trader?.Id
                        ? await OpenAsync(request.Policy, halt.Token)
                        : trader
                            ?? throw FaultStatus.ToException(new Fault("policy", "is required in the first request"));
                await responseStream.WriteAsync(
                    new StreamTradesResponse { Trade = trader.Answer(request.State) },
                    CancellationToken.None
                );
            }
        }
        catch (Exception error)
            when (error is OperationCanceledException or InvalidOperationException && halt.IsCancellationRequested)
        {
            throw new RpcException(
                context.CancellationToken.IsCancellationRequested
                    ? Status.DefaultCancelled
                    : new Status(StatusCode.Unavailable, "The server is stopping.")
            );
        }
    }

    private async Task<Trader> OpenAsync(string id, CancellationToken cancellation)
    {
        var (model, stored) = await registry.OpenAsync(id, cancellation);
        return new Trader(
            model,
            model.Spec.ToHedgingProblem(liabilities.For(model.Spec, stored.Surface, cancellation), stored.Withheld),
            stored.Strategy
        );
    }
}
