using System.Diagnostics;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Runs;

/// <summary>
/// Drives a run whose lease this process holds: computes it, keeps the lease and the progress fresh, and records its
/// end.
/// </summary>
internal sealed partial class RunDriver(
    RunStore runs,
    RunLeases leases,
    Pipelines pipelines,
    RunEvents events,
    JobRunner runner,
    IWorkQueue queue,
    IAnswerLog answers,
    ILogger<RunDriver> log
)
{
    private static readonly TimeSpan RenewInterval = TimeSpan.FromMilliseconds(500);

    /// <param name="stopping">Gives the lease up, and leaves the run for another driver.</param>
    public async Task DriveAsync(RunRecord start, CancellationToken stopping)
    {
        string id = start.Run.Id;
        long fence = start.Lease.Fence;
        var progress = new RunProgress();
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Activity.Current = null;
        using Activity? activity = Telemetry
            .Source.StartActivity("run", ActivityKind.Internal, start.Traceparent)
            ?.SetTag("nestor.run", id)
            .SetTag("nestor.attempt", fence);
        LogDriving(id);
        Task<RunRecord> work = Task.Run(
            () => ComputeAsync(start.Clone(), progress, halt.Token),
            CancellationToken.None
        );
        for (
            int renewals = 1;
            await Task.WhenAny(work, Task.Delay(RenewInterval, CancellationToken.None)) != work;
            renewals++
        )
        {
            if (!await RenewAsync(id, fence, progress))
            {
                await halt.CancelAsync();
            }
            else if (renewals % 10 == 2)
            {
                await events.ProgressedAsync(id, $"{fence}-{renewals}", progress.Snapshot());
            }
        }

        try
        {
            await FinishAsync(id, fence, work, halt.IsCancellationRequested, progress);
        }
        catch (Exception error)
        {
            // The lease will expire, and the next driver starts from the stored answers.
            LogUnrecorded(id, error.Message);
        }
    }

    private static bool Holds(RunRecord? record, long fence) =>
        record?.Lease.Fence == fence && record.Run.State == RunState.Running;

    private async Task<RunRecord> ComputeAsync(RunRecord record, RunProgress progress, CancellationToken cancellation)
    {
        await events.StartedAsync(record);
        IPipeline pipeline = await pipelines.OpenAsync(record, cancellation);
        progress.Total = pipeline.Efforts.Sum(effort => effort.Work);
        await pipeline.RunAsync(new RunContext(record, progress, runner, cancellation));
        return record;
    }

    /// <summary>Returns whether to go on.</summary>
    private async Task<bool> RenewAsync(string id, long fence, RunProgress progress)
    {
        try
        {
            RunRecord? record = await runs.UpdateAsync(
                id,
                record =>
                {
                    leases.Renew(record.Lease);
                    record.Run.Progress = progress.Snapshot();
                    return Holds(record, fence);
                },
                CancellationToken.None
            );
            return Holds(record, fence) && !record!.CancelRequested;
        }
        catch (Exception error)
        {
            // Going on is safe: if another driver takes over meanwhile, the fence stops this one's writes.
            LogUnrecorded(id, error.Message);
            return true;
        }
    }

    private async Task FinishAsync(string id, long fence, Task<RunRecord> work, bool halted, RunProgress progress)
    {
        RunRecord? before = await runs.FindAsync(id, CancellationToken.None);
        if (before is not null && before.Run.State == RunState.Running && !Holds(before, fence))
        {
            return;
        }

        if (!work.IsCompletedSuccessfully)
        {
            await queue.WithdrawAsync(id, CancellationToken.None);
        }

        // A store that was out of reach is no fault of the run's, which is left to be taken up again.
        Exception? failure =
            halted || work.Exception?.InnerException is StoreUnavailableException
                ? null
                : work.Exception?.InnerException;
        RunRecord? after = null;
        await answers.MakingRoomAsync(id, async () =>
            after = await runs.UpdateAsync(
                id,
                record => Holds(record, fence) && Conclude(record),
                CancellationToken.None
            )
        );
        RunState? state = after is null ? null : leases.View(after).State;
        LogLeft(failure is RunFailedException ? null : failure, id, state);
        await events.FinishedAsync(after);
        if (state == RunState.Succeeded)
        {
            await answers.ClearAsync(id, CancellationToken.None);
        }

        bool Conclude(RunRecord record)
        {
            record.Run.Progress = progress.Snapshot();
            if (work.IsCompletedSuccessfully)
            {
                record.Run = work.Result.Run.WithPin(record.Run.Pinned);
                record.Losses = work.Result.Losses;
                record.UnhedgedLosses = work.Result.UnhedgedLosses;
                record.ScenarioReserves = work.Result.ScenarioReserves;
                record.CashFlows = work.Result.CashFlows;
                record.Surface = work.Result.Surface;
                record.Strategies = work.Result.Strategies;
                record.PolicyResults = work.Result.PolicyResults;
                record.Run.Progress = null;
                leases.End(record, RunState.Succeeded);
            }
            else if (failure is not null)
            {
                record.Run.Failure = failure.Cause();
                leases.End(record, RunState.Failed);
            }
            else if (record.CancelRequested)
            {
                leases.End(record, RunState.Cancelled);
            }

            record.Lease.ExpireTime = null;
            return true;
        }
    }

    [LoggerMessage(LogLevel.Information, "Driving run {Run}")]
    private partial void LogDriving(string run);

    [LoggerMessage(LogLevel.Information, "Left run {Run} as {State}")]
    private partial void LogLeft(Exception? failure, string run, RunState? state);

    [LoggerMessage(LogLevel.Warning, "Cannot write the record of run {Run}: {Cause}")]
    private partial void LogUnrecorded(string run, string cause);
}
