using Google.Protobuf.WellKnownTypes;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Risk.Jobs;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>
/// Frees what no run needs: at once for a deleted run, and otherwise about hourly, by whichever process is up.
/// </summary>
internal sealed partial class Janitor(
    RunStore runs,
    RunLeases leases,
    IRecordStore records,
    IAnswerLog answers,
    IWorkQueue queue,
    BlobSweeper sweeper,
    ILogger<Janitor> log
) : BackgroundService
{
    private const string Key = "sweep";

    private static readonly TimeSpan Grace = BlobSweeper.Grace;

    /// <summary>Deletes a run, and first the runs of a study.</summary>
    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        RunRecord target = await runs.GetAsync(id, cancellation);
        var made = new HashSet<string>();
        var uploads = new HashSet<string>();
        DateTimeOffset ended = DateTimeOffset.MinValue;
        foreach (string each in leases.IsDriven(target) ? [id] : StudyRuns.IdsOf(target).Append(id))
        {
            if (each == id || await runs.FindAsync(each, cancellation) is not null)
            {
                RunRecord deleted = await runs.DeleteAsync(each, cancellation);
                await queue.WithdrawAsync(each, cancellation);
                await answers.ClearAsync(each, cancellation);
                await sweeper.MarkAsync(RunStore.Pack(deleted), made, cancellation);
                uploads.UnionWith(deleted.Run.Inputs.Select(input => input.Sha256));
                ended = (deleted.Run.FinishTime ?? deleted.Run.CreateTime).ToDateTimeOffset();
            }
        }

        // What the run made needs no grace, unless it has been put again since. An upload keeps its own: its hash may
        // be named again.
        made.ExceptWith(uploads);
        DateTimeOffset old = DateTimeOffset.UtcNow - Grace;
        await sweeper.SweepAsync(hash => made.Contains(hash) && ended > old ? ended : old, cancellation);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A short command is gone before this.
        for (TimeSpan wait = TimeSpan.FromSeconds(2); ; wait = Grace / 6)
        {
            await Task.Delay(wait, stoppingToken);
            try
            {
                await SweepIfDueAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogFault(error.Message);
            }
        }
    }

    private async Task SweepIfDueAsync(CancellationToken cancellation)
    {
        DateTimeOffset now = DateTimeOffset.UtcNow;
        Entry? last = await records.GetAsync(Key, cancellation);
        if (
            (last is not null && Envelope.Unpack<SweepRecord>(last.Value).SweepTime.ToDateTimeOffset() > now - Grace)
            || await records.CompareAndSwapAsync(
                Key,
                last?.Revision ?? 0,
                Envelope.Pack(new SweepRecord { SweepTime = now.ToTimestamp() }),
                cancellation
            )
                is null
        )
        {
            return;
        }

        foreach (
            string owner in (await answers.OwnersAsync(cancellation)).Where(owner => !UnrecordedJobs.MayBeLive(owner))
        )
        {
            if (await runs.FindAsync(owner, cancellation) is null or { Run.State: RunState.Succeeded })
            {
                await answers.ClearAsync(owner, cancellation);
            }
        }

        await sweeper.SweepAsync(_ => now - Grace, cancellation);
    }

    [LoggerMessage(LogLevel.Warning, "Cannot free unused data: {Cause}")]
    private partial void LogFault(string cause);
}
