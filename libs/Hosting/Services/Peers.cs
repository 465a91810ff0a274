using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http.Features;

namespace Nestor.Hosting.Services;

/// <summary>The way to other services. In one process that is the host's own port.</summary>
public sealed class Peers(IServer server) : IDisposable
{
    private readonly Lazy<GrpcChannel> channel = new(() =>
        GrpcChannel.ForAddress(AddressOf(server), new GrpcChannelOptions { HttpHandler = new SocketsHttpHandler { UseProxy = false }, DisposeHttpClient = true }));

    public string Address => AddressOf(server);

    public CallInvoker Invoker => channel.Value.CreateCallInvoker();

    public ScenarioService.ScenarioServiceClient Scenarios => new(Invoker);

    public void Dispose()
    {
        if (channel.IsValueCreated)
        {
            channel.Value.Dispose();
        }
    }

    private static string AddressOf(IServer server) => server.Features.GetRequiredFeature<IServerAddressesFeature>().Addresses.First();
}
