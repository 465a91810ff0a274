namespace Nestor.Risk.Jobs;

/// <summary>
/// One stage of a run, cut into shards. The cut depends on nothing but what is asked, so that whoever resumes the run
/// finds the same shards. Work is counted in path steps, or in what takes as long.
/// </summary>
/// <param name="stage">One word, for users.</param>
internal abstract class Job(string stage)
{
    public string Stage => stage;

    /// <summary>What its answers are stored under, which no other job of the run may share.</summary>
    public virtual string Name => stage;

    public Effort Effort => new(Work, Shards);

    public abstract long Shards { get; }

    /// <summary>Shards are about equal in work.</summary>
    public abstract double Work { get; }

    public double PathSteps { get; private set; }

    public double WorkerSeconds { get; private set; }

    public static Budget Spent(IReadOnlyCollection<Job> jobs) =>
        new() { PathSteps = jobs.Sum(job => job.PathSteps), WorkerSeconds = jobs.Sum(job => job.WorkerSeconds) };

    /// <summary>The shard's arithmetic; the runner adds its name.</summary>
    public abstract Shard Describe(long index);

    /// <summary>Called once for each shard, in any order.</summary>
    public void Accept(ShardAnswer answer)
    {
        PathSteps += answer.PathSteps;
        WorkerSeconds += answer.Seconds;
        Merge(answer);
    }

    /// <summary>
    /// The work to put in a shard: at least a few milliseconds, so that the queue costs little, and small enough to
    /// share out. A fifth of a second loses little with a worker and keeps little waiting. A run that would then have
    /// over 5,000 shards gets up to a second, so that a thousand cores do not swamp its driver.
    /// </summary>
    public static double ShardWork(double total) => Math.Clamp(total / 64, 2e7, Math.Clamp(total / 5000, 5e8, 2.5e9));

    protected abstract void Merge(ShardAnswer answer);
}

/// <summary>A run cannot finish. The message is for users.</summary>
internal sealed class RunFailedException(string message) : Exception(message);
