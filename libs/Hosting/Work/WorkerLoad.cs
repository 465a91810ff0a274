using System.Diagnostics;

namespace Nestor.Hosting.Work;

/// <summary>How hard this process's worker threads are working.</summary>
public sealed class WorkerLoad
{
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(3);

    private readonly Queue<(long Time, long Steps)> recent = [];
    private int busy;

    public void Begin() => Interlocked.Increment(ref busy);

    public void End(long pathSteps)
    {
        Interlocked.Decrement(ref busy);
        lock (recent)
        {
            Forget();
            recent.Enqueue((Stopwatch.GetTimestamp(), pathSteps));
        }
    }

    public WorkerStatus Snapshot(int threads)
    {
        lock (recent)
        {
            Forget();
            return new WorkerStatus
            {
                Name = $"{Environment.MachineName}/{Environment.ProcessId}",
                Threads = threads,
                BusyThreads = Math.Min(busy, threads),
                PathStepsPerSecond = recent.Sum(shard => shard.Steps) / Window.TotalSeconds,
            };
        }
    }

    private void Forget()
    {
        while (recent.TryPeek(out var oldest) && Stopwatch.GetElapsedTime(oldest.Time) > Window)
        {
            recent.Dequeue();
        }
    }
}
