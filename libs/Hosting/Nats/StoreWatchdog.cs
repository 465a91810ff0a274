using Microsoft.Extensions.Hosting;
using NATS.Client.JetStream;
using Nestor.Hosting.Commands;

namespace Nestor.Hosting.Nats;

/// <summary>
/// Ends the process if the broker's store goes back in time, as after a restore or a lost volume. Indexes and places in
/// streams would then be wrong without showing it, and a fresh start rebuilds them all.
/// </summary>
internal sealed class StoreWatchdog(Broker broker) : BackgroundService
{
    /// <summary>A new leader may lag for a moment, so one low reading proves nothing.</summary>
    private const int Readings = 3;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        long highest = 0;
        for (int low = 0; low < Readings; await Task.Delay(TimeSpan.FromSeconds(1), stoppingToken))
        {
            await StreamFollower.TryAsync(
                async token =>
                {
                    long last = await LastSequenceAsync(token);
                    low = last < highest ? low + 1 : 0;
                    highest = Math.Max(last, highest);
                },
                stoppingToken
            );
        }

        Signals.Fail("The broker's store was emptied or restored while this process ran. Start the process again.");
    }

    private async Task<long> LastSequenceAsync(CancellationToken cancellation)
    {
        try
        {
            return (long)
                (await broker.JetStream.GetStreamAsync(Streams.Records, cancellationToken: cancellation))
                    .Info
                    .State
                    .LastSeq;
        }
        catch (NatsJSApiException error) when (error.Error.ErrCode == ErrorCodes.NoStream)
        {
            return -1;
        }
    }
}
