using System.Text.Json;
using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Hosting.Services;

namespace Nestor.Cli;

/// <summary>The public API, on a server or on services started inside this process.</summary>
internal sealed class Connection(CallInvoker invoker, WebApplication? host, GrpcChannel? channel) : IAsyncDisposable
{
    public RiskService.RiskServiceClient Risk { get; } = new(invoker);

    public ScenarioService.ScenarioServiceClient Scenarios { get; } = new(invoker);

    public bool IsLocal => host is not null;

    public static async Task<Connection> OpenAsync(Uri? server, int? threads = null)
    {
        if (server is not null)
        {
            var channel = GrpcChannel.ForAddress(await FindGrpcAsync(server));
            return new Connection(channel.CreateCallInvoker(), null, channel);
        }

        WebApplication host = OneProcess.Build(new HostSettings { Threads = threads ?? Environment.ProcessorCount });
        await host.StartAsync(Signals.Stop);
        return new Connection(host.Services.GetRequiredService<Peers>().Invoker, host, null);
    }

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

    /// <summary>Users give the address that they open in a browser, and the server tells where gRPC is.</summary>
    private static async Task<Uri> FindGrpcAsync(Uri server)
    {
        using var http = new HttpClient { Timeout = TimeSpan.FromSeconds(15) };
        try
        {
            using JsonDocument about = JsonDocument.Parse(await http.GetStringAsync(new Uri(server, "/v1/server"), Signals.Stop));
            return new UriBuilder(server.Scheme, server.Host, about.RootElement.GetProperty("grpc_port").GetInt32()).Uri;
        }
        catch (HttpRequestException error) when (error.StatusCode == System.Net.HttpStatusCode.BadRequest)
        {
            // That is how the gRPC port itself answers HTTP/1.1.
            return server;
        }
        catch (Exception error) when (error is HttpRequestException or JsonException or KeyNotFoundException or TaskCanceledException && !Signals.Stop.IsCancellationRequested)
        {
            throw new IOException($"No Nestor server answers at {server}: {error.Message}", error);
        }
    }
}
