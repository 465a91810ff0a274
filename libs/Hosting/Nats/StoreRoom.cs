using Microsoft.Extensions.Hosting;

namespace Nestor.Hosting.Nats;

/// <summary>
/// A client cannot ask the broker how much room is left. So a process that has been refused for want of room says so
/// in its heartbeat, until a trial write succeeds.
/// </summary>
internal sealed class StoreRoom(Broker broker, Roster roster) : BackgroundService
{
    private const string Subject = "nestor.blobs.trial";

    /// <summary>The largest of the usual writes.</summary>
    private const int TrialBytes = 700 << 10;

    public static async Task<bool> HasRoomAsync(Broker broker, CancellationToken cancellation)
    {
        try
        {
            await broker.PublishAsync(Subject, new byte[TrialBytes], cancellation);
            await broker.PurgeAsync(Streams.Blobs, Subject, cancellation);
            return true;
        }
        catch (Storage.StorageFullException)
        {
            return false;
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                broker.WasFull = broker.WasFull && !await HasRoomAsync(broker, stoppingToken);
                roster.Self.StoreIsFull = broker.WasFull;
            }
            catch (IOException)
            {
                // The broker is out of reach, which health reports by itself.
                continue;
            }
        }
    }
}
