using System.Collections.Concurrent;
using Nestor.Api;
using Nestor.Hosting.Services;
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
    HostSettings settings,
    ILogger<RunSupervisor> log
) : BackgroundService
{
    private readonly ConcurrentDictionary<Task, bool> drives = new();
    private readonly CancellationTokenSource stopping = new();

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
    /// Drives a run if it is in one of these states, and otherwise leaves it as it is. Null when there is no such run.
    /// </summary>
    public async Task<RunRecord?> TakeOverAsync(string id, params RunState[] states)
    {
        bool taken = false;
        RunRecord? record = await runs.UpdateAsync(
            id,
            record => taken = states.Contains(leases.View(record).State) && Acquire(record),
            CancellationToken.None
        );
        if (taken && record is not null)
        {
            Drive(record);
        }

        return record;
    }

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
                    await TakeOverAsync(run.Id, RunState.Interrupted);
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

    private bool Acquire(RunRecord record)
    {
        record.Lease = new Lease { Fence = record.Lease.Fence + 1 };
        leases.Renew(record.Lease);
        Run run = record.Run;
        run.State = RunState.Running;
        run.Version = Product.Version;
        run.KernelVersion = KernelVersion.Current;
        run.FinishTime = null;
        run.Progress ??= new Progress { Stage = "starting" };
        run.ClearFailure();
        record.Unannounced = false;
        return true;
    }

    private void Drive(RunRecord record)
    {
        Task drive = driver.DriveAsync(record, stopping.Token);
        drives[drive] = true;
        drive.ContinueWith(done => drives.TryRemove(done, out _), TaskScheduler.Default);
    }

    [LoggerMessage(LogLevel.Warning, "Cannot look for interrupted runs: {Cause}")]
    private partial void LogFault(string cause);
}
