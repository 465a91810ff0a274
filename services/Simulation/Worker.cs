using System.Diagnostics;
using Nestor.Hosting.Services;
using Nestor.Hosting.Work;

namespace Nestor.Simulation;

/// <summary>Takes shards from the queue, computes them, stores each answer, and only then acknowledges.</summary>
internal sealed partial class Worker(IWorkQueue queue, IAnswerLog answers, AnnuityShards shards, HostSettings settings, ILogger<Worker> log) : BackgroundService
{
    private const int Attempts = 3;

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Shards hold pool threads for long, and the pool adds threads only slowly: keep spare ones for calls.
        ThreadPool.GetMinThreads(out int threads, out int ports);
        ThreadPool.SetMinThreads(threads + settings.Threads + 2, ports);
        return Task.WhenAll(Enumerable.Range(0, settings.Threads).Select(_ => Task.Run(() => WorkAsync(stoppingToken), CancellationToken.None)));
    }

    private async Task WorkAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await using IDelivery delivery = await queue.TakeAsync(stopping);
                await AnswerAsync(delivery.Shard, delivery.Withdrawn);
                await delivery.AcknowledgeAsync();
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                LogRetrying(error.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), stopping);
            }
        }
    }

    private async Task AnswerAsync(Shard shard, CancellationToken withdrawn)
    {
        for (int attempt = 1; !withdrawn.IsCancellationRequested && !await answers.HasAnswerAsync(shard, CancellationToken.None); attempt++)
        {
            try
            {
                long start = Stopwatch.GetTimestamp();
                ShardAnswer answer = await shards.ComputeAsync(shard, withdrawn);
                (answer.Index, answer.Fence, answer.Seconds) = (shard.Index, shard.Fence, Stopwatch.GetElapsedTime(start).TotalSeconds);
                await answers.AppendAsync(shard, answer, CancellationToken.None);
                return;
            }
            catch (OperationCanceledException) when (withdrawn.IsCancellationRequested)
            {
                return;
            }
            catch (Exception error) when (attempt == Attempts)
            {
                LogFailed(error, shard.Index, shard.Job, shard.Owner);
                await answers.AppendAsync(shard, new ShardAnswer { Index = shard.Index, Fence = shard.Fence, Failure = error.Message }, CancellationToken.None);
                return;
            }
            catch (Exception error)
            {
                LogRetrying(error.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Trying again after: {Cause}")]
    private partial void LogRetrying(string cause);

    [LoggerMessage(LogLevel.Error, "Shard {Index} of {Job} in run {Run} failed every attempt")]
    private partial void LogFailed(Exception error, long index, string job, string run);
}
