using System.Diagnostics;
using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Api.Text;
using Nestor.Client;
using Nestor.Hosting.Services;

namespace Nestor.Cli;

/// <summary>The public API, on a server or on services started inside this process.</summary>
internal sealed class Connection(CallInvoker invoker, WebApplication? host, GrpcChannel? channel) : IAsyncDisposable
{
    private static readonly TimeSpan LongestOutage = TimeSpan.FromSeconds(90);
    private Stopwatch? outage;

    public RiskService.RiskServiceClient Risk { get; } = new(invoker);

    public ScenarioService.ScenarioServiceClient Scenarios { get; } = new(invoker);

    public MetamodelService.MetamodelServiceClient Metamodels { get; } = new(invoker);

    public EconomyService.EconomyServiceClient Economy { get; } = new(invoker);

    public OperationService.OperationServiceClient Operations { get; } = new(invoker);

    public bool IsLocal => host is not null;

    public static async Task<Connection> OpenAsync(Uri? server, int? threads = null)
    {
        if (server is not null)
        {
            string? token = Setting.Text("NESTOR_TOKEN");
            if (token?.All(c => c is > ' ' and <= '~') == false)
            {
                throw new InputException("NESTOR_TOKEN must be an API key or a token, with no spaces.");
            }

            var (channel, remote) = await Gateways.ConnectAsync(server, token, Signals.Stop);
            return new Connection(remote, null, channel);
        }

        if (Setting.Text("NESTOR_NATS_URL") is not null)
        {
            Console.Error.WriteLine(
                "Using the local data folder: NESTOR_NATS_URL is for servers. To use a cluster, give --server."
            );
        }

        WebApplication host = OneProcess.Build(new HostSettings { Threads = threads ?? Environment.ProcessorCount });
        await host.StartAsync(Signals.Stop);
        Peers peers = host.Services.GetRequiredService<Peers>();
        return new Connection(peers.InvokerFor(peers.OwnAddress, Environment.UserName), host, null);
    }

    /// <summary>Tries again while a server restarts, so the attempt must be safe to repeat.</summary>
    public async Task<T> PatientlyAsync<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        for (outage = null; ; await Task.Delay(500, cancellation))
        {
            try
            {
                return await attempt();
            }
            catch (RpcException error)
                when (!IsLocal
                    && !cancellation.IsCancellationRequested
                    && IsOutage(error)
                    && !(outage?.Elapsed > LongestOutage)
                )
            {
                if (outage is null)
                {
                    outage = Stopwatch.StartNew();
                    string cause = error.Status.DebugException is null
                        ? $": {Wording.Printable(error.Status.Detail)}"
                        : ".";
                    Console.Error.WriteLine($"Waiting for the server{cause}");
                }
            }
        }
    }

    /// <summary>Tells a long attempt's patience that the server is back.</summary>
    public void Heard() => outage = null;

    public async ValueTask DisposeAsync()
    {
        channel?.Dispose();
        if (host is not null)
        {
            host.Services.GetRequiredService<Peers>().Dispose();
            await host.StopAsync();
            await host.DisposeAsync();
        }
    }

    /// <summary>A stream that a proxy cuts off ends as cancelled, or with an exception of the transport's.</summary>
    private static bool IsOutage(RpcException error) =>
        error.StatusCode is StatusCode.Unavailable or StatusCode.ResourceExhausted or StatusCode.Cancelled
        || error.Status.DebugException is not null;
}
