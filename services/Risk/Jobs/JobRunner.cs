using System.Diagnostics;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Quant;

namespace Nestor.Risk.Jobs;

/// <summary>Sees a job through the worker pool, starting from the answers that are already stored.</summary>
internal sealed class JobRunner(IWorkQueue queue, IAnswerLog answers, LargeParts largeParts)
{
    /// <summary>After this long with no answer, the broker may have lost the shards, and they are sent again.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <param name="prefix">Of the name that the job's answers are stored under.</param>
    public async Task RunAsync(
        string owner,
        long fence,
        Job job,
        RunProgress progress,
        CancellationToken cancellation,
        string prefix = ""
    )
    {
        using Activity? activity = Telemetry.Source.StartActivity(job.Stage, ActivityKind.Producer);
        string name = $"{prefix}{job.Name}-k{KernelVersion.Current}";
        HashSet<long> done = [];
        HashSet<long> sent = [];
        Queue<Task> sending = [];
        var parts = new ShardParts(largeParts);
        long next = 0L;
        bool live = false;
        Stopwatch silence = Stopwatch.StartNew();
        int resends = 0;
        progress.Stage = job.Stage;
        try
        {
            await foreach (ShardAnswer? answer in answers.FollowAsync(owner, name, cancellation))
            {
                live |= answer is null;
                if (answer is { HasFailure: true } && answer.Fence == fence && !done.Contains(answer.Index))
                {
                    throw new RunFailedException(
                        $"Shard {answer.Index + 1} of the {job.Stage} failed: {answer.Failure}"
                    );
                }

                if (answer is { HasFailure: false } && done.Add(answer.Index))
                {
                    sent.Remove(answer.Index);
                    job.Accept(answer);
                    progress.Add(job.Work / job.Shards, live);
                    silence.Restart();
                    resends = 0;
                }

                if (done.Count == job.Shards)
                {
                    return;
                }

                await TopUpAsync();
            }

            throw new OperationCanceledException(cancellation);
        }
        finally
        {
            // Otherwise a shard could reach the queue after the run has withdrawn its others.
            await Task.WhenAll(sending).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task TopUpAsync()
        {
            progress.Stage = queue.Slots > 0 ? job.Stage : "waiting for a worker";
            if (silence.Elapsed > Patience * Math.Pow(2, resends))
            {
                resends++;
                foreach (long index in sent.ToList())
                {
                    await SendAsync(index);
                }
            }

            // Two shards for each slot keep the workers busy, and keep the queue so short that no run waits long behind
            // another.
            for (; live && next < job.Shards && sent.Count < 2 * Math.Max(queue.Slots, 1); next++)
            {
                if (!done.Contains(next))
                {
                    await SendAsync(next);
                }
            }

            while (sending.TryPeek(out Task? oldest) && oldest.IsCompleted)
            {
                await sending.Dequeue();
            }
        }

        // The queue is not waited for, so that the broker's round trip does not bound the rate of shards.
        async Task SendAsync(long index)
        {
            Shard shard = job.Describe(index);
            shard.Owner = owner;
            shard.Job = name;
            shard.Index = index;
            shard.Fence = fence;
            shard.KernelVersion = KernelVersion.Current;
            shard.Traceparent = activity?.Id ?? "";
            await parts.SlimAsync(shard, cancellation);
            sent.Add(index);
            sending.Enqueue(queue.EnqueueAsync(shard, cancellation));
        }
    }
}
