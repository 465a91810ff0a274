using System.Collections.Concurrent;
using Grpc.Net.Client;

namespace Nestor.Hosting.Services;

/// <summary>One channel to each peer.</summary>
/// <param name="isAlive">Whether a peer is at an address.</param>
/// <param name="grace">How long the calls to a peer that has left may go on.</param>
public sealed class PeerChannels(Func<string, bool> isAlive, TimeSpan grace) : IDisposable
{
    private readonly ConcurrentDictionary<string, GrpcChannel> channels = new();

    public GrpcChannel this[string address] => channels.GetOrAdd(address, _ => GrpcChannel.ForAddress(
                address,
                new GrpcChannelOptions
                {
                    HttpHandler = NewHandler(),
                    DisposeHttpClient = true,
                    MaxReceiveMessageSize = Api.Limits.MessageBytes,
                    MaxReconnectBackoff = TimeSpan.FromSeconds(1),
                }
            ));

    /// <summary>Pings notice a peer that is frozen or cut off, which a closed socket would not report.</summary>
    public static SocketsHttpHandler NewHandler() =>
        new()
        {
            UseProxy = false,
            ConnectTimeout = TimeSpan.FromSeconds(5),
            KeepAlivePingDelay = TimeSpan.FromSeconds(10),
            EnableMultipleHttp2Connections = true,
        };

    /// <summary>
    /// A channel that has failed to connect tries again for ever, and each new pod has a new address.
    /// </summary>
    public async Task CloseDepartedAsync()
    {
        string[] departed = [.. channels.Keys.Where(address => !isAlive(address))];
        await Task.Delay(departed.Length > 0 ? grace : TimeSpan.Zero);
        foreach (string address in departed)
        {
            if (!isAlive(address) && channels.TryRemove(address, out GrpcChannel? channel))
            {
                channel.Dispose();
            }
        }
    }

    public void Dispose()
    {
        foreach (GrpcChannel channel in channels.Values)
        {
            channel.Dispose();
        }
    }
}
