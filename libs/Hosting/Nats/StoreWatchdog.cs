using Microsoft.Extensions.Hosting;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Nestor.Hosting.Commands;

namespace Nestor.Hosting.Nats;

/// <summary>
/// Ends the process if the broker's store goes back in time, as after a restore or a lost volume. Indexes and places in
/// streams would then be wrong without showing it, and a fresh start rebuilds them all.
/// </summary>
internal sealed class StoreWatchdog(Broker broker) : BackgroundService
{
    /// <summary>Low readings in a row, a second apart. A leader that has lost its place may not know that for ten.</summary>
    private int Readings => broker.Connection.ServerInfo?.Cluster is null ? 3 : 15;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        long highest = 0;
        for (int low = 0; low < Readings; await Task.Delay(TimeSpan.FromSeconds(1), stoppingToken))
        {
            await StreamFollower.TryAsync(
                async token =>
                {
                    if (await LastSequenceAsync(token) is { } last)
                    {
                        low = last < highest ? low + 1 : 0;
                        highest = Math.Max(last, highest);
                    }
                },
                stoppingToken
            );
        }

        Signals.Fail("The broker's store was emptied or restored while this process ran. Start the process again.");
    }

    /// <summary>Null while the stream has no leader, since a replica that lags then answers for it.</summary>
    private async Task<long?> LastSequenceAsync(CancellationToken cancellation)
    {
        try
        {
            StreamInfo stream = (
                await broker.JetStream.GetStreamAsync(Streams.Records, cancellationToken: cancellation)
            ).Info;
            bool isLeaderless = stream.Config.NumReplicas > 1 && string.IsNullOrEmpty(stream.Cluster?.Leader);
            return isLeaderless ? null : (long)stream.State.LastSeq;
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == ErrorCodes.NoStream)
        {
            return -1;
        }
    }
}
