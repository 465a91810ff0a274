using Google.Protobuf.WellKnownTypes;

namespace Nestor.Risk.Runs;

/// <summary>What a record's lease means.</summary>
internal static class RunLeases
{
    /// <summary>How long after its driver dies a run can be taken over.</summary>
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(6);

    public static bool IsLive(this Lease? lease) => lease?.ExpireTime?.ToDateTimeOffset() > DateTimeOffset.UtcNow;

    public static bool IsDriven(this RunRecord record) => record.Run.State == RunState.Running && record.Lease.IsLive();

    public static void Renew(this Lease lease) => lease.ExpireTime = (DateTimeOffset.UtcNow + Duration).ToTimestamp();

    /// <summary>Interrupted is never stored: nobody is left to write it.</summary>
    public static RunState Observed(RunState stored, Lease? lease) =>
        stored == RunState.Running && !lease.IsLive() ? RunState.Interrupted : stored;

    /// <summary>The run as callers see it.</summary>
    public static Run View(this RunRecord record)
    {
        Run run = record.Run.Clone();
        run.State = Observed(run.State, record.Lease);
        if (run.State != RunState.Running)
        {
            run.Progress?.ClearSecondsLeft();
        }

        return run;
    }

    /// <summary>For lists and events.</summary>
    public static Progress Brief(this Progress progress)
    {
        Progress brief = progress.Clone();
        brief.Curve.Clear();
        brief.PolicyCurve.Clear();
        return brief;
    }

    public static void End(this RunRecord record, RunState state)
    {
        record.Run.State = state;
        record.Run.FinishTime = DateTimeOffset.UtcNow.ToTimestamp();
        record.Lease.ExpireTime = null;
        record.CancelRequested = false;
        record.Unannounced = true;
    }
}
