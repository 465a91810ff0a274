using System.Collections.Concurrent;
using System.Net;
using System.Net.NetworkInformation;
using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Nestor.Hosting.Nats;

namespace Nestor.Hosting.Services;

/// <summary>Where the other services are, and how they know a call from one of their own.</summary>
public sealed class Peers : IDisposable
{
    public const string Risk = "risk";
    public const string Scenarios = "scenarios";
    public const string Simulation = "simulation";
    public const string Metamodels = "metamodels";
    public const string Hedging = "hedging";
    public const string Dashboard = "dashboard";
    public const string Gateway = "gateway";
    public const string KeyHeader = "x-nestor-peer";
    public const string UserHeader = "x-nestor-user";

    private readonly IServer server;
    private readonly Roster? roster;
    private readonly PeerChannels channels;
    private readonly ConcurrentDictionary<string, string> hostedApart = new();

    /// <param name="roster">Null when every service is in this process.</param>
    public Peers(IServer server, Roster? roster)
    {
        this.server = server;
        this.roster = roster;
        channels = new PeerChannels(
            address =>
                roster is null || address == roster.Self.Address || roster.Alive.Any(peer => peer.Address == address),
            TimeSpan.FromMinutes(1)
        );
        OnChange(() => _ = channels.CloseDepartedAsync());
    }

    /// <summary>Random in one process, and shared through the broker in a cluster.</summary>
    public string Key { get; internal set; } = RandomNumberGenerator.GetHexString(64);

    /// <summary>This host's HTTP/2 port.</summary>
    public string OwnAddress => AddressOf(server);

    /// <summary>Who the gateway, or the command that hosts the services, says is calling.</summary>
    public static string UserOf(ServerCallContext context) =>
        Uri.UnescapeDataString(context.RequestHeaders.GetValue(UserHeader) ?? "anonymous");

    public string[] AddressesOf(string service) =>
        roster is null
            ? [hostedApart.GetValueOrDefault(service) ?? OwnAddress]
            : [.. roster.Alive.Where(peer => peer.Service == service).Select(peer => peer.Address).Order()];

    /// <summary>What tells a replica from the one that had its address before.</summary>
    public string InstanceAt(string address) =>
        roster?.Alive.FirstOrDefault(peer => peer.Address == address)?.Instance ?? address;

    /// <summary>Those of a service's replicas that say. It is null when every service is in this process.</summary>
    public Machine[]? MachinesOf(string service) =>
        roster?.Alive.Where(peer => peer.Service == service).Select(peer => peer.Machine).OfType<Machine>().ToArray();

    /// <summary>In one process: tells of a part that has a host of its own, once that has started.</summary>
    public void Offer(string service, IServer host) => hostedApart[service] = AddressOf(host);

    public void OnChange(Action action) => roster?.Changed += action;

    /// <param name="token">A user's key or token, for a call to the gateway.</param>
    public CallInvoker InvokerFor(string address, string user = "", string? token = null) =>
        channels[address]
            .Intercept(_ =>
                [
                    new(KeyHeader, Key),
                    token is null
                        ? new(UserHeader, Uri.EscapeDataString(user))
                        : new("authorization", $"Bearer {token}"),
                ]
            );

    /// <summary>
    /// Tries a service's replicas in a random order until one answers. The call must be safe to repeat.
    /// </summary>
    public async Task<T> CallAsync<T>(string service, Func<CallInvoker, AsyncUnaryCall<T>> call)
    {
        foreach (string address in AddressesOf(service).Shuffle())
        {
            try
            {
                return await call(InvokerFor(address));
            }
            catch (RpcException error)
                when (error.StatusCode == StatusCode.Unavailable
                    || error is { StatusCode: StatusCode.Internal, Status.DebugException: not null }
                )
            {
                // A ping that times out is Internal, with the transport's exception.
                continue;
            }
        }

        throw new RpcException(new Status(StatusCode.Unavailable, $"No {service} service answers."));
    }

    /// <summary>From the registry; null if it has none with that id.</summary>
    public async Task<Model?> FindModelAsync(string id, CancellationToken cancellation)
    {
        try
        {
            return (
                await CallAsync(Metamodels, invoker =>
                    new MetamodelService.MetamodelServiceClient(invoker).GetModelAsync(
                        new GetModelRequest { Id = id },
                        cancellationToken: cancellation
                    )
                )
            ).Model;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.NotFound)
        {
            return null;
        }
    }

    public bool Admits(HttpRequest request) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(request.Headers[KeyHeader].ToString()),
            Encoding.UTF8.GetBytes(Key)
        );

    public void Dispose() => channels.Dispose();

    /// <summary>As other machines reach it. That is by number, since a pod's name is known only to itself.</summary>
    private static string AddressOf(IServer host)
    {
        var bound = new Uri(host.Features.GetRequiredFeature<IServerAddressesFeature>().Addresses.Last());
        return bound.Host is "0.0.0.0" or "[::]"
            ? $"http://{new IPEndPoint(OwnNumber(), bound.Port)}"
            : bound.GetLeftPart(UriPartial.Authority);
    }

    private static IPAddress OwnNumber() =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .Where(card => card.OperationalStatus == OperationalStatus.Up)
            .Select(card => card.GetIPProperties())
            .OrderBy(card => card.GatewayAddresses.Count == 0)
            .SelectMany(card =>
                card.UnicastAddresses.Select(own => own.Address).OrderBy(address => address.AddressFamily)
            )
            .FirstOrDefault(address => !IPAddress.IsLoopback(address) && !address.IsIPv6LinkLocal, IPAddress.Loopback);
}
