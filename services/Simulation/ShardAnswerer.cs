using System.Diagnostics;
using System.Diagnostics.Metrics;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Simulation;

/// <summary>Computes a shard and stores its answer, or why it has none.</summary>
internal sealed partial class ShardAnswerer(
    IWorkQueue queue,
    IAnswerLog answers,
    AnnuityShards shards,
    LargeParts parts,
    HostSettings settings,
    ILogger<ShardAnswerer> log
)
{
    private const int Attempts = 3;

    /// <summary>A shard that keeps coming back is probably what kills its workers. A broker's restart also brings one back.</summary>
    private const int MostDeliveries = 10;

    public static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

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

    private readonly ThreadClock clock = new(settings.Threads);

    public async Task AnswerAsync(IDelivery delivery)
    {
        Shard shard = delivery.Shard;
        using Activity? activity = Telemetry.Source.StartActivity("shard", ActivityKind.Consumer, shard.Traceparent);
        string outcome = await AttemptAsync(delivery);
        activity?.SetTag("nestor.job", shard.Job).SetTag("nestor.shard", shard.Index).SetTag("nestor.outcome", outcome);
        Shards.Add(1, new KeyValuePair<string, object?>("outcome", outcome));
        LogOutcome(shard.Index, shard.Job, shard.Owner, outcome);
    }

    /// <summary>Returns the outcome, in a word.</summary>
    private async Task<string> AttemptAsync(IDelivery delivery)
    {
        Shard shard = delivery.Shard;
        for (int attempt = 1; !await answers.HasAnswerAsync(shard, CancellationToken.None); attempt++)
        {
            if (delivery.Deliveries > MostDeliveries)
            {
                return await FailAsync(
                    shard,
                    new InvalidOperationException($"{MostDeliveries} workers in turn stopped while computing it.")
                );
            }

            try
            {
                await ShardParts.WholeAsync(shard, parts, delivery.Withdrawn);
                ShardAnswer answer = await ComputeAsync(delivery);
                answer.Index = shard.Index;
                answer.Fence = shard.Fence;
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
        double start = clock.Enter();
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
            double seconds = clock.Leave() - start;
            answer?.Seconds = seconds;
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
            Failure = error.Cause(),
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
