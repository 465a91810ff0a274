using Grpc.Core;
using Nestor.Dashboard.Forms;
using Nestor.Hosting.Services;

namespace Nestor.Dashboard.Client;

/// <summary>The public API, through any gateway, as one user.</summary>
/// <param name="token">Null where nobody has signed in.</param>
public sealed class ApiClient(Peers peers, string? token)
{
    public const string TokenClaim = "token";

    public RiskService.RiskServiceClient Risk => new(Invoker);

    public OperationService.OperationServiceClient Operations => new(Invoker);

    public ScenarioService.ScenarioServiceClient Scenarios => new(Invoker);

    public BookService.BookServiceClient Books => new(Invoker);

    public MetamodelService.MetamodelServiceClient Metamodels => new(Invoker);

    public EconomyService.EconomyServiceClient Economy => new(Invoker);

    public GatewayService.GatewayServiceClient Gateway => new(Invoker);

    private CallInvoker Invoker =>
        peers.InvokerFor(
            peers.AddressesOf(Peers.Gateway).Shuffle().FirstOrDefault()
                ?? throw new RpcException(new Status(StatusCode.Unavailable, "No gateway answers.")),
            token: token
        );

    /// <summary>What went wrong, and what to do about it.</summary>
    public static string Explain(RpcException error) =>
        error.StatusCode switch
        {
            _ when error.Status.DebugException is not null =>
                "The server does not answer. It may be restarting; if this lasts, tell whoever runs it.",
            StatusCode.Unavailable =>
                $"{error.Status.Detail} It may be restarting; if this lasts, tell whoever runs the server.",
            StatusCode.Unauthenticated => "Your sign-in has ended. Load the page again to sign in.",
            StatusCode.PermissionDenied => $"{error.Status.Detail} Sign in as somebody who has it.",
            StatusCode.NotFound => $"{error.Status.Detail} It may have been deleted; check the address.",
            _ => string.Join('\n', error.Faults().Select(PageWords.Of)),
        };

    public async Task<Run> RunAsync(string id, CancellationToken cancellation) =>
        (await Risk.GetRunAsync(new GetRunRequest { Id = id }, cancellationToken: cancellation)).Run;

    /// <summary>With its spec as it was written, where there is a record of that.</summary>
    public async Task<GetRunResponse> WrittenRunAsync(string id, CancellationToken cancellation) =>
        await Risk.GetRunAsync(new GetRunRequest { Id = id, WithWrittenSpec = true }, cancellationToken: cancellation);

    public async Task<Model> ModelAsync(string id, CancellationToken cancellation) =>
        (await Metamodels.GetModelAsync(new GetModelRequest { Id = id }, cancellationToken: cancellation)).Model;
}
