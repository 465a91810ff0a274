using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Annuities;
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
            string policy = "";
            for (ITrader? trader = null; await requestStream.MoveNext(halt.Token); )
            {
                StreamTradesRequest request = requestStream.Current;
                if (request.Policy.Length > 0 && request.Policy != policy)
                {
                    policy = request.Policy;
                    trader = await OpenAsync(policy, halt.Token);
                }

                if (trader is null)
                {
                    throw FaultStatus.ToException(new Fault("policy", "is required in the first request"));
                }

                Trade trade = request.State is null
                    ? new() { Error = "state: is required" }
                    : trader.Answer(request.State);
                await responseStream.WriteAsync(new StreamTradesResponse { Trade = trade }, CancellationToken.None);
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

    private async Task<ITrader> OpenAsync(string id, CancellationToken cancellation)
    {
        var (model, stored) = await registry.OpenAsync(id, cancellation);
        RunSpec spec = model.Spec;
        if (model.Policy.Book is { } book)
        {
            return new BookTrader(new AnnuityRun(spec), book, stored.Strategy);
        }

        ContractProblem problem = spec.ToContractProblem(
            liabilities.For(spec, stored.Surface, cancellation),
            stored.Withheld
        );
        return new ContractTrader(spec.Annuity, problem, stored.Strategy);
    }
}
