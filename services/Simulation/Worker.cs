using System.Diagnostics;
using System.Diagnostics.Metrics;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Simulation;

/// <summary>Takes shards from the queue, computes them, stores each answer, and only then acknowledges.</summary>
internal sealed partial class Worker(
    IWorkQueue queue,
    IAnswerLog answers,
    AnnuityShards shards,
    HostSettings settings,
    ILogger<Worker> log
) : BackgroundService
{
    private const int Attempts = 3;

    /// <summary>A shard that keeps coming back is probably what kills its workers.</summary>
    private const int MostDeliveries = 10;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);
    private static readonly Counter<long> Shards = Telemetry.Meter.CreateCounter<long>(
        "nestor.shards",
        description: "Shards taken, by outcome"
    );
    private static readonly Counter<long> PathSteps = Telemetry.Meter.CreateCounter<long>(
        "nestor.path_steps",
        description: "Inner path steps computed"
    );
    private static readonly Counter<double> Busy = Telemetry.Meter.CreateCounter<double>(
        "nestor.worker.busy",
        "s",
        "Time spent computing, summed over threads"
    );

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Shards hold pool threads for long, and the pool adds threads only slowly: keep spare ones for calls.
        ThreadPool.GetMinThreads(out int threads, out int ports);
        ThreadPool.SetMinThreads(threads + settings.Threads + 2, ports);
        return Task.WhenAll(
            Enumerable
                .Range(0, settings.Threads)
                .Select(_ => Task.Run(() => WorkAsync(stoppingToken), CancellationToken.None))
        );
    }

    private async Task WorkAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await using IDelivery delivery = await queue.TakeAsync(stopping);
                using Activity? activity = Telemetry.Source.StartActivity(
                    "shard",
                    ActivityKind.Consumer,
                    delivery.Shard.Traceparent
                );
                string outcome = await AnswerAsync(delivery);
                activity
                    ?.SetTag("nestor.job", delivery.Shard.Job)
                    .SetTag("nestor.shard", delivery.Shard.Index)
                    .SetTag("nestor.outcome", outcome);
                Shards.Add(1, new KeyValuePair<string, object?>("outcome", outcome));
                LogOutcome(delivery.Shard.Index, delivery.Shard.Job, delivery.Shard.Owner, outcome);
                await delivery.AcknowledgeAsync();
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                LogRetrying(error.Message);
                await Task.Delay(Pause, stopping);
            }
        }
    }

    /// <summary>Is not told of stopping: a worker drains by finishing the shard that it has.</summary>
    private async Task<string> AnswerAsync(IDelivery delivery)
    {
        Shard shard = delivery.Shard;
        for (int attempt = 1; !await answers.HasAnswerAsync(shard, CancellationToken.None); attempt++)
        {
            if (delivery.Deliveries > MostDeliveries)
            {
                return await FailAsync(
                    shard,
                    new InvalidOperationException($"{MostDeliveries} workers in turn stopped while they had it.")
                );
            }

            try
            {
                long start = Stopwatch.GetTimestamp();
                ShardAnswer answer = await ComputeAsync(delivery);
                answer.Index = shard.Index;
                answer.Fence = shard.Fence;
                answer.Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
                PathSteps.Add(answer.PathSteps);
                Busy.Add(answer.Seconds);
                await answers.AppendAsync(shard, answer, CancellationToken.None);
                return "computed";
            }
            catch (Exception) when (delivery.Withdrawn.IsCancellationRequested)
            {
                return "withdrawn";
            }
            catch (Exception error) when (error is not StoreUnavailableException)
            {
                if (attempt == Attempts)
                {
                    return await FailAsync(shard, error);
                }

                LogRetrying(error.Message);
                await Task.Delay(Pause);
            }
        }

        return "skipped";
    }

    private async Task<ShardAnswer> ComputeAsync(IDelivery delivery)
    {
        ShardAnswer? answer = null;
        queue.Load.Begin();
        try
        {
            return answer = delivery.Shard.KindCase switch
            {
                Shard.KindOneofCase.Portfolio => PortfolioShards.Compute(
                    delivery.Shard,
                    settings.VectorWidth,
                    delivery.Withdrawn
                ),
                Shard.KindOneofCase.Retirement => RetirementShards.Compute(
                    delivery.Shard,
                    settings.VectorWidth,
                    delivery.Withdrawn
                ),
                _ => await shards.ComputeAsync(delivery.Shard, delivery.Withdrawn),
            };
        }
        finally
        {
            queue.Load.End(answer?.PathSteps ?? 0);
        }
    }

    private async Task<string> FailAsync(Shard shard, Exception error)
    {
        LogFailed(error, shard.Index, shard.Job, shard.Owner);
        var failure = new ShardAnswer
        {
            Index = shard.Index,
            Fence = shard.Fence,
            Failure = error.Message,
        };
        await answers.MakingRoomAsync(shard.Owner, () => answers.AppendAsync(shard, failure, CancellationToken.None));
        return "failed";
    }

    [LoggerMessage(LogLevel.Debug, "Shard {Index} of {Job} in run {Run}: {Outcome}")]
    private partial void LogOutcome(long index, string job, string run, string outcome);

    [LoggerMessage(LogLevel.Warning, "Trying again after: {Cause}")]
    private partial void LogRetrying(string cause);

    [LoggerMessage(LogLevel.Error, "Shard {Index} of {Job} in run {Run} failed every attempt")]
    private partial void LogFailed(Exception error, long index, string job, string run);
}
