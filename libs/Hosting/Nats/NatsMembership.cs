using System.Security.Cryptography;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Nats;

/// <summary>Joins the cluster before a host's services start, and says goodbye before they stop.</summary>
/// <param name="service">The service to offer to other processes, or empty.</param>
internal sealed class NatsMembership(
    Broker broker,
    Roster roster,
    NatsWorkQueue queue,
    IRecordStore records,
    StoreOwnership ownership,
    Peers peers,
    HostSettings settings,
    string service
) : IHostedLifecycleService, IHealthCheck
{
    private const string KeyRecord = "peer-key";

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        await broker.StartAsync(cancellationToken);
        await ownership.OpenAsync(cancellationToken);
        await queue.CreateConsumerAsync(cancellationToken);
        roster.Self.Machine = settings.Describe();
        roster.Self.HasAllServices = settings.Role == HostRole.OneProcess;
        await roster.StartAsync(cancellationToken);

        // Whoever the broker lets read the records is a peer, so the key needs no setting of its own.
        Entry? key;
        while ((key = await records.GetAsync(KeyRecord, cancellationToken)) is null)
        {
            await records.CompareAndSwapAsync(
                KeyRecord,
                0,
                Envelope.Pack(new PeerKey { Key = RandomNumberGenerator.GetHexString(64) }),
                cancellationToken
            );
        }

        peers.Key = Envelope.Unpack<PeerKey>(key.Value).Key;
    }

    public Task StartedAsync(CancellationToken cancellationToken)
    {
        (roster.Self.Address, roster.Self.Service) = service.Length == 0 ? ("", "") : (peers.OwnAddress, service);
        return roster.AnnounceAsync();
    }

    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        roster.Self.Leaving = true;
        return roster.AnnounceAsync();
    }

    /// <summary>Sees the last acknowledgements out.</summary>
    public Task StoppedAsync(CancellationToken cancellationToken) =>
        StreamFollower.TryAsync(async token => await broker.Connection.PingAsync(token), CancellationToken.None);

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    ) => Task.FromResult(Health());

    private HealthCheckResult Health()
    {
        if (!broker.IsConnected)
        {
            return HealthCheckResult.Unhealthy("NATS is out of reach.");
        }

        return roster.Alive.Any(process => process.StoreIsFull)
            ? HealthCheckResult.Unhealthy($"The broker's storage is full. {StorageFullException.Remedy}")
            : HealthCheckResult.Healthy();
    }
}
