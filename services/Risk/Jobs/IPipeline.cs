namespace Nestor.Risk.Jobs;

/// <summary>What is known of a run before it starts.</summary>
internal interface IEstimate
{
    /// <summary>What it expects to do, audit included.</summary>
    IEnumerable<Effort> Efforts { get; }

    /// <summary>Without the audit. An upper bound, unless a second stage has to widen its margin.</summary>
    double PathSteps { get; }

    /// <summary>What is in doubt before anything is computed.</summary>
    IEnumerable<string> Warnings();
}

/// <summary>
/// What a kind of run does. It depends on the spec and on earlier answers alone, so whoever resumes the run takes the
/// same steps.
/// </summary>
internal interface IPipeline : IEstimate
{
    /// <summary>Fills in the record's result.</summary>
    Task RunAsync(RunContext context);
}

/// <param name="Work">In path steps, or in what takes as long.</param>
/// <param name="Threads">The most that can share it.</param>
internal readonly record struct Effort(double Work, long Threads);

/// <summary>A run in its driver's hands.</summary>
internal sealed record RunContext(
    RunRecord Record,
    RunProgress Progress,
    JobRunner Runner,
    CancellationToken Cancellation
)
{
    public Run Run => Record.Run;

    public StageCosts Stages { get; } = new();

    /// <summary>Keeps apart the answers of a run that goes through the same stages several times.</summary>
    public string JobPrefix { get; init; } = "";

    public async Task<T> RunAsync<T>(T job)
        where T : Job
    {
        await Runner.RunAsync(Run.Id, Record.Lease.Fence, job, Progress, Cancellation, JobPrefix);
        Stages.Add(job.Stage, job.PathSteps, job.WorkerSeconds);
        return job;
    }
}
