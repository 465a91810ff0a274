using Grpc.Core;
using Grpc.Net.Client;
using Nestor.V1;

namespace Nestor.Client;

/// <summary>
/// A connection to a Nestor server, which any number of threads may share. A refused call throws
/// <see cref="RpcException"/>.
/// </summary>
public sealed class NestorClient : IDisposable
{
    private readonly GrpcChannel channel;

    private NestorClient(GrpcChannel channel, CallInvoker invoker)
    {
        this.channel = channel;
        Risk = new(invoker);
        Scenarios = new(invoker);
        Books = new(invoker);
        Metamodels = new(invoker);
        Hedging = new(invoker);
        Economy = new(invoker);
        Operations = new(invoker);
    }

    public RiskService.RiskServiceClient Risk { get; }

    public ScenarioService.ScenarioServiceClient Scenarios { get; }

    public BookService.BookServiceClient Books { get; }

    public MetamodelService.MetamodelServiceClient Metamodels { get; }

    public HedgingService.HedgingServiceClient Hedging { get; }

    public EconomyService.EconomyServiceClient Economy { get; }

    public OperationService.OperationServiceClient Operations { get; }

    /// <param name="server">The address that a browser opens, such as http://localhost:8080.</param>
    /// <param name="token">An API key or a token, where the server asks for one.</param>
    /// <exception cref="IOException">No server answers.</exception>
    public static async Task<NestorClient> ConnectAsync(
        Uri server,
        string? token = null,
        CancellationToken cancellation = default
    )
    {
        var (channel, invoker) = await Gateways.ConnectAsync(server, token, cancellation);
        return new NestorClient(channel, invoker);
    }

    /// <summary>Sends a file, and returns the hash for a spec's <c>sha256</c>.</summary>
    public Task<string> UploadAsync(Stream content, CancellationToken cancellation = default) =>
        Gateways.UploadAsync(Scenarios, content, cancellation);

    /// <summary>Starts a run, and waits as <see cref="WaitAsync"/> does.</summary>
    public async Task<Run> RunAsync(
        RunSpec spec,
        IProgress<Run>? progress = null,
        CancellationToken cancellation = default
    ) =>
        await WaitAsync(
            (await Risk.CreateRunAsync(new CreateRunRequest { Spec = spec }, cancellationToken: cancellation)).Run.Id,
            progress,
            cancellation
        );

    /// <summary>
    /// Returns the run once it has succeeded, failed or been cancelled. Cancelling the wait leaves the run going, and
    /// so does a lost connection.
    /// </summary>
    public async Task<Run> WaitAsync(
        string id,
        IProgress<Run>? progress = null,
        CancellationToken cancellation = default
    )
    {
        using var call = Risk.WatchRun(new WatchRunRequest { Id = id }, cancellationToken: cancellation);
        await foreach (WatchRunResponse update in call.ResponseStream.ReadAllAsync(cancellation))
        {
            progress?.Report(update.Run);
            if (update.Run.State is RunState.Succeeded or RunState.Failed or RunState.Cancelled)
            {
                return update.Run;
            }
        }

        throw new RpcException(
            new Status(StatusCode.Unavailable, $"The server stopped before run {id} ended. Wait for it again.")
        );
    }

    public void Dispose() => channel.Dispose();
}
