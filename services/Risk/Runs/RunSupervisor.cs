using System.Collections.Concurrent;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Hosting.Work;
using Nestor.Quant;

namespace Nestor.Risk.Runs;

/// <summary>
/// Takes leases and starts their drivers: for new runs, on request, and in a server for any run that has been
/// interrupted.
/// </summary>
internal sealed partial class RunSupervisor(
    RunStore runs,
    RunLeases leases,
    RunIndex index,
    RunDriver driver,
    RunEvents events,
    IWorkQueue queue,
    HostSettings settings,
    ILogger<RunSupervisor> log
) : BackgroundService
{
    /// <summary>How long a run on its last chance has to itself, before the next such run starts.</summary>
    private static readonly TimeSpan Trial = TimeSpan.FromSeconds(30);

    private readonly string process = Guid.NewGuid().ToString("N");
    private readonly ConcurrentDictionary<Task, bool> drives = new();
    private readonly CancellationTokenSource stopping = new();
    private Task onTrial = Task.CompletedTask;

    /// <summary>False when the run's id is taken.</summary>
    public async Task<bool> StartAsync(RunRecord record)
    {
        Acquire(record);
        if (!await runs.CreateAsync(record, CancellationToken.None))
        {
            return false;
        }

        Drive(record);
        return true;
    }

    /// <summary>
    /// Drives a run if it is interrupted. Runs that have died together take their last chances in turn, so that only the
    /// one that kills the process fails. Null when there is no such run.
    /// </summary>
    public Task<RunRecord?> TakeOverAsync(string id) => ChangeAsync(id, record =>
        {
            bool mustWait = RunDeaths.After(record, process) == RunDeaths.Most - 1 && !onTrial.IsCompleted;
            return IsInterrupted(record) && !mustWait && Recover(record);
        });

    /// <summary>Drives a run that is interrupted, cancelled or failed. Null when there is no such run.</summary>
    /// <param name="unlessDeadly">Whether to leave a run that failed for killing its process.</param>
    public Task<RunRecord?> ResumeAsync(string id, bool unlessDeadly = false) => ChangeAsync(id, record =>
        {
            if (IsInterrupted(record))
            {
                return Recover(record);
            }

            bool isLeft = unlessDeadly && record.Deaths >= RunDeaths.Most;
            if (record.Run.State is not (RunState.Cancelled or RunState.Failed) || isLeft)
            {
                return false;
            }

            RunDeaths.Forget(record);
            Acquire(record);
            return true;
        });

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await stopping.CancelAsync();
        await Task.WhenAll(drives.Keys)
            .WaitAsync(cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (settings.Serving)
        {
            try
            {
                foreach (
                    RunSummary run in (await index.AllAsync(stoppingToken)).Where(run =>
                        run.State == RunState.Interrupted
                    )
                )
                {
                    await TakeOverAsync(run.Id);
                }

                // A process may have died between ending a run and saying so.
                foreach (string id in index.Unannounced(DateTimeOffset.UtcNow.AddSeconds(-5)))
                {
                    await events.FinishedAsync(await runs.FindAsync(id, stoppingToken));
                }
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogFault(error.Message);
            }

            await Task.Delay(TimeSpan.FromSeconds(1), stoppingToken);
        }
    }

    private bool IsInterrupted(RunRecord record) =>
        leases.Observed(record.Run.State, record.Lease) == RunState.Interrupted;

    /// <param name="change">Takes the lease or ends the run, or else returns false.</param>
    private async Task<RunRecord?> ChangeAsync(string id, Func<RunRecord, bool> change)
    {
        bool isChanged = false;
        RunRecord? record = await runs.UpdateAsync(id, record => isChanged = change(record), CancellationToken.None);
        if (isChanged && record is { Run.State: RunState.Running })
        {
            Drive(record);
        }
        else if (isChanged && record is not null)
        {
            await queue.WithdrawAsync(id, CancellationToken.None);
            await events.FinishedAsync(record);
        }

        return record;
    }

    /// <summary>Takes an interrupted run's lease, or ends it if it has killed too many drivers.</summary>
    private bool Recover(RunRecord record)
    {
        RunDeaths.Count(record, process);
        if (record.Deaths < RunDeaths.Most)
        {
            Acquire(record);
        }
        else
        {
            record.Run.Failure = RunDeaths.Failure("Its process", record.Run.Progress);
            leases.End(record, RunState.Failed);
        }

        return true;
    }

    private void Acquire(RunRecord record)
    {
        record.Lease = new Lease { Fence = record.Lease.Fence + 1, Holder = process };
        leases.Renew(record.Lease);
        Run run = record.Run;
        run.State = RunState.Running;
        run.Version = Product.Version;
        run.KernelVersion = KernelVersion.Current;
        run.FinishTime = null;
        run.Progress ??= new Progress { Stage = "starting" };
        run.ClearFailure();
        record.Unannounced = false;
    }

    private void Drive(RunRecord record)
    {
        Task drive = driver.DriveAsync(record, stopping.Token);
        drives[drive] = true;
        drive.ContinueWith(done => drives.TryRemove(done, out _), TaskScheduler.Default);
        if (record.Deaths == RunDeaths.Most - 1)
        {
            onTrial = Task.WhenAny(drive, Task.Delay(Trial));
        }
    }

    [LoggerMessage(LogLevel.Warning, "Cannot look for interrupted runs: {Cause}")]
    private partial void LogFault(string cause);
}
