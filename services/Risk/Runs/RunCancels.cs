using Nestor.Api;
using Nestor.Hosting.Work;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>
/// Cancelling is a flag for a run's driver. Where there is no driver, this does what it would have done.
/// </summary>
internal sealed class RunCancels(RunStore runs, RunLeases leases, RunEvents events, IWorkQueue queue)
{
    /// <summary>Null when there is no such run.</summary>
    public async Task<RunRecord?> CancelAsync(string id, CancellationToken cancellation)
    {
        RunRecord? record = await runs.UpdateAsync(id, Request, cancellation);
        if (record is { Unannounced: true, Run.State: RunState.Cancelled })
        {
            await queue.WithdrawAsync(id, CancellationToken.None);
            await events.FinishedAsync(record);
            foreach (string child in StudyRuns.IdsOf(record))
            {
                await CancelAsync(child, CancellationToken.None);
            }
        }

        return record;
    }

    public async Task CancelAndWaitAsync(string id)
    {
        while (await CancelAsync(id, CancellationToken.None) is { Run.State: RunState.Running })
        {
            await Task.Delay(100);
        }
    }

    /// <summary>A driver takes a moment to see the flag, and until then the run cannot be resumed.</summary>
    public async Task SettleAsync(string id, CancellationToken cancellation)
    {
        while (await runs.FindAsync(id, cancellation) is { CancelRequested: true } record)
        {
            // Asking again ends it if its driver has died.
            await (leases.IsDriven(record) ? Task.Delay(50, cancellation) : CancelAsync(id, cancellation));
        }
    }

    private bool Request(RunRecord record)
    {
        if (record.Run.State.HasEnded())
        {
            return false;
        }

        record.CancelRequested = true;
        if (!leases.IsDriven(record))
        {
            leases.End(record, RunState.Cancelled);
        }

        return true;
    }
}
