using System.Net;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Services;

namespace Nestor.Libs.Tests;

public class PeerTests
{
    [Fact]
    public async Task A_call_moves_on_from_a_replica_whose_transport_fails()
    {
        using var sandbox = new Sandbox();
        await using Broker broker = await (await NatsServer.StartAsync(sandbox))[0].ConnectAsync();
        await using Replica broken = await Replica.StartAsync(resets: true),
            sound = await Replica.StartAsync();
        Roster[] rosters = [new(broker), new(broker)];
        foreach (var (roster, replica) in rosters.Zip([broken, sound]))
        {
            (roster.Self.Service, roster.Self.Address) = (Peers.Metamodels, replica.Address);
            await roster.StartAsync(default);
        }

        using var peers = new Peers(sound.Server, rosters[0]);
        await Wait.UntilAsync("both replicas are known", () =>
            Task.FromResult(peers.AddressesOf(Peers.Metamodels).Length == 2)
        );
        Assert.Equal(StatusCode.Internal, await AskAsync(peers.InvokerFor(broken.Address)));

        // The order is random, so this goes on until the broken one has been first.
        for (int before = broken.Calls; broken.Calls == before; )
        {
            Assert.Null(await peers.FindModelAsync("absent", default));
        }
    }

    [Fact]
    public async Task A_channel_closes_only_when_its_peer_has_stayed_away()
    {
        await using Replica stays = await Replica.StartAsync(),
            returns = await Replica.StartAsync(),
            leaves = await Replica.StartAsync();
        HashSet<string> alive = [stays.Address];
        using var channels = new PeerChannels(alive.Contains, TimeSpan.FromSeconds(1));
        CallInvoker[] invokers =
        [
            .. new[] { stays, returns, leaves }.Select(replica => channels[replica.Address].CreateCallInvoker()),
        ];

        Task closing = channels.CloseDepartedAsync();
        alive.Add(returns.Address);
        await closing;

        Assert.Equal([StatusCode.NotFound, StatusCode.NotFound], await Task.WhenAll(invokers[..2].Select(AskAsync)));
        await Assert.ThrowsAsync<ObjectDisposedException>(() => AskAsync(invokers[2]));
        Assert.Equal(StatusCode.NotFound, await AskAsync(channels[leaves.Address].CreateCallInvoker()));
    }

    private static async Task<StatusCode> AskAsync(CallInvoker invoker)
    {
        using var call = new MetamodelService.MetamodelServiceClient(invoker).GetModelAsync(new GetModelRequest());
        return (await Assert.ThrowsAsync<RpcException>(() => call.ResponseAsync)).StatusCode;
    }

    /// <summary>An HTTP/2 server that answers every call with NotFound, or resets its stream.</summary>
    private sealed class Replica(WebApplication host) : IAsyncDisposable
    {
        public int Calls { get; private set; }

        public string Address => host.Urls.Single();

        public IServer Server => host.Services.GetRequiredService<IServer>();

        public static async Task<Replica> StartAsync(bool resets = false)
        {
            WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
            builder
                .WebHost.UseKestrelCore()
                .ConfigureKestrel(kestrel =>
                    kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2)
                );
            WebApplication host = builder.Build();
            var replica = new Replica(host);
            host.Run(call =>
            {
                replica.Calls++;
                (call.Response.ContentType, call.Response.Headers["grpc-status"]) = (
                    "application/grpc",
                    $"{(int)StatusCode.NotFound}"
                );
                (resets ? call.Features.Get<IHttpResetFeature>() : null)?.Reset(2);
                return Task.CompletedTask;
            });
            await host.StartAsync();
            return replica;
        }

        public ValueTask DisposeAsync() => host.DisposeAsync();
    }
}
