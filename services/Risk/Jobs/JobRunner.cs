using Nestor.Hosting.Work;
using Nestor.Quant;

namespace Nestor.Risk.Jobs;

/// <summary>Sees a job through the worker pool, starting from the answers that are already stored.</summary>
internal sealed class JobRunner(IWorkQueue queue, IAnswerLog answers)
{
    public async Task RunAsync(string owner, long fence, Job job, RunProgress progress, CancellationToken cancellation)
    {
        string name = $"{job.Stage}-k{KernelVersion.Current}";
        HashSet<long> done = [], sent = [];
        long next = 0;
        bool live = false;
        progress.Stage = job.Stage;
        await foreach (ShardAnswer? answer in answers.FollowAsync(owner, name, cancellation))
        {
            live |= answer is null;
            if (answer is { HasFailure: true } && answer.Fence == fence && !done.Contains(answer.Index))
            {
                throw new RunFailedException($"Shard {answer.Index + 1} of the {job.Stage} failed: {answer.Failure}");
            }

            if (answer is { HasFailure: false } && done.Add(answer.Index))
            {
                sent.Remove(answer.Index);
                job.Accept(answer);
                progress.Add(job.Work / job.Shards, live);
            }

            if (done.Count == job.Shards)
            {
                return;
            }

            // Two shards for each slot keep the workers busy, and keep the queue so short that no run waits long behind another.
            for (; live && next < job.Shards && sent.Count < 2 * Math.Max(queue.Slots, 1); next++)
            {
                if (!done.Contains(next))
                {
                    Shard shard = job.Describe(next);
                    (shard.Owner, shard.Job, shard.Index, shard.Fence, shard.KernelVersion) = (owner, name, next, fence, KernelVersion.Current);
                    sent.Add(next);
                    await queue.EnqueueAsync(shard, cancellation);
                }
            }
        }

        throw new OperationCanceledException(cancellation);
    }
}
