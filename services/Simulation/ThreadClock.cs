using System.Diagnostics;

namespace Nestor.Simulation;

/// <summary>The seconds that a shard has had a thread for. It runs slowly while there are more shards than threads.</summary>
internal sealed class ThreadClock(int threads)
{
    private readonly Lock gate = new();
    private long changed = Stopwatch.GetTimestamp();
    private double seconds;
    private int shards;

    /// <summary>Returns the time now.</summary>
    public double Enter() => Change(1);

    /// <inheritdoc cref="Enter"/>
    public double Leave() => Change(-1);

    private double Change(int by)
    {
        lock (gate)
        {
            long now = Stopwatch.GetTimestamp();
            double share = (double)threads / Math.Max(shards, threads);
            seconds += share * Stopwatch.GetElapsedTime(changed, now).TotalSeconds;
            changed = now;
            shards += by;
            return seconds;
        }
    }
}
