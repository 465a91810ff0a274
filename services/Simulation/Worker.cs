using Nestor.Hosting.Services;
using Nestor.Hosting.Work;

namespace Nestor.Simulation;

/// <summary>
/// Takes shards from the queue, in one lane for each thread. Some shards cannot be cut short without changing their
/// numbers, so a lane does not wait for a long one: it takes the next as well, and they share the processor.
/// </summary>
internal sealed partial class Worker(
    IWorkQueue queue,
    ShardAnswerer answerer,
    HostSettings settings,
    ILogger<Worker> log
) : BackgroundService
{
    /// <summary>A run keeps two shards out for each lane, so this leaves room beside three runs of long shards.</summary>
    private const int MostInLane = 7;

    private static readonly TimeSpan LongShard = TimeSpan.FromSeconds(3);
    private static readonly Lock PoolGate = new();

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        AddPoolThreads(settings.Threads + 2);
        return Task.WhenAll(
            Enumerable
                .Range(0, settings.Threads)
                .Select(_ => Task.Run(() => WorkAsync(stoppingToken), CancellationToken.None))
        );
    }

    /// <summary>Shards hold the pool's threads for long, and it adds threads only slowly. Calls need spare ones.</summary>
    private static void AddPoolThreads(int count)
    {
        lock (PoolGate)
        {
            ThreadPool.GetMinThreads(out int threads, out int ports);
            ThreadPool.SetMinThreads(threads + count, ports);
        }
    }

    private static async Task LingerAsync(Task shard)
    {
        AddPoolThreads(1);
        await shard;
        AddPoolThreads(-1);
    }

    /// <summary>A worker drains by finishing the shards that it has.</summary>
    private async Task WorkAsync(CancellationToken stopping)
    {
        List<Task> lingering = [];
        while (await TakeAsync(stopping) is { } delivery)
        {
            var shard = Task.Run(() => ServeAsync(delivery), CancellationToken.None);
            await shard
                .WaitAsync(LongShard, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!shard.IsCompleted)
            {
                lingering.Add(LingerAsync(shard));
            }

            lingering.RemoveAll(each => each.IsCompleted);
            if (lingering.Count == MostInLane)
            {
                await Task.WhenAny(lingering);
            }
        }

        await Task.WhenAll(lingering);
    }

    /// <summary>Null once the worker is stopping.</summary>
    private async Task<IDelivery?> TakeAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                return await queue.TakeAsync(stopping);
            }
            catch (Exception) when (stopping.IsCancellationRequested)
            {
                break;
            }
            catch (Exception error)
            {
                await PauseAsync(error);
            }
        }

        return null;
    }

    /// <summary>A shard that is not acknowledged goes back on the queue.</summary>
    private async Task ServeAsync(IDelivery delivery)
    {
        try
        {
            await using (delivery)
            {
                await answerer.AnswerAsync(delivery);
                await delivery.AcknowledgeAsync();
            }
        }
        catch (Exception error)
        {
            await PauseAsync(error);
        }
    }

    private Task PauseAsync(Exception error)
    {
        LogRetrying(error.Message);
        return Task.Delay(ShardAnswerer.Pause);
    }

    [LoggerMessage(LogLevel.Warning, "Trying again after: {Cause}")]
    private partial void LogRetrying(string cause);
}
