using Google.Protobuf.WellKnownTypes;

namespace Nestor.Risk.Runs;

/// <summary>What a record's lease means, by one clock.</summary>
internal sealed class RunLeases(TimeProvider clock)
{
    /// <summary>How long after its driver dies a run can be taken over.</summary>
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(6);

    public bool IsDriven(RunRecord record) => record.Run.State == RunState.Running && IsLive(record.Lease);

    public void Renew(Lease lease) => lease.ExpireTime = (clock.GetUtcNow() + Duration).ToTimestamp();

    /// <summary>Interrupted is never stored: nobody is left to write it.</summary>
    public RunState Observed(RunState stored, Lease? lease) =>
        stored == RunState.Running && !IsLive(lease) ? RunState.Interrupted : stored;

    /// <summary>The run as callers see it.</summary>
    public Run View(RunRecord record)
    {
        Run run = record.Run.Clone();
        run.State = Observed(run.State, record.Lease);
        if (run.State != RunState.Running)
        {
            run.Progress?.ClearSecondsLeft();
        }

        return run;
    }

    /// <summary>Ends a run, and gives its lease up.</summary>
    public void End(RunRecord record, RunState state)
    {
        record.Run.State = state;
        record.Run.FinishTime = clock.GetUtcNow().ToTimestamp();
        record.Lease.ExpireTime = null;
        record.CancelRequested = false;
        record.Unannounced = true;
    }

    private bool IsLive(Lease? lease) => lease?.ExpireTime?.ToDateTimeOffset() > clock.GetUtcNow();
}
