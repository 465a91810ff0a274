using System.Collections.Concurrent;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>
/// A summary of every run, fed by a watch on the store. It starts on first use, so a lone run never pays for it.
/// </summary>
internal sealed partial class RunIndex(IRecordStore records, RunStore runs, RunLeases leases, ILogger<RunIndex> log)
    : IDisposable
{
    private readonly ConcurrentDictionary<string, Row> rows = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly TaskCompletionSource loaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int started;

    /// <summary>In no order.</summary>
    public async Task<IEnumerable<RunSummary>> AllAsync(CancellationToken cancellation) =>
        (await RowsAsync(cancellation)).Select(row => row.Observed(leases)).OfType<RunSummary>();

    /// <summary>Latest first.</summary>
    public async Task<IEnumerable<UsedScenarios>> ScenariosAsync(CancellationToken cancellation) =>
        (await RowsAsync(cancellation))
            .Where(row => row.Scenarios is not null)
            .OrderByDescending(row => row.Summary!.CreateTime)
            .GroupBy(
                row => row.Scenarios!.Identity,
                (_, same) => new UsedScenarios(same.First().Scenarios!.Description) { Runs = same.Count() }
            );

    /// <summary>Runs that ended before this time, and whose end is not yet in the event log.</summary>
    public IEnumerable<string> Unannounced(DateTimeOffset before) =>
        rows.Where(row => row.Value.UnannouncedSince < before).Select(row => row.Value.Summary!.Id);

    public void Dispose() => stopping.Cancel();

    public static RunSummary Summarise(RunRecord record)
    {
        Run run = record.Run;
        var summary = new RunSummary
        {
            Id = run.Id,
            Name = run.Name,
            State = run.State,
            CreateTime = run.CreateTime,
            Progress = run.Progress?.Brief(),
            Measure = run.Headlines().FirstOrDefault(),
            Valuation = run.Valuation,
            WarningCount = run.Warnings.Count,
            Reserve = run.Reserve?.Figures[0],
            Outline = (run.Search?.Plan is { } found ? run.Spec.With(found.ToPlan()) : run.Spec).Outline(),
            StartedBy = run.StartedBy,
            Pinned = run.Pinned,
            Procedure = run.Spec.Procedure?.KindCase.ShortName() ?? "",
        };
        if (run.HasParent)
        {
            summary.Parent = run.Parent;
        }

        if (run.Spec.Study is not null)
        {
            summary.StudyRuns = StudyRuns.CountOf(record);
        }

        return summary;
    }

    private async Task<IEnumerable<Row>> RowsAsync(CancellationToken cancellation)
    {
        if (Interlocked.Exchange(ref started, 1) == 0)
        {
            runs.Written += Apply;
            _ = Task.Run(FollowAsync, CancellationToken.None);
        }

        await loaded.Task.WaitAsync(cancellation);
        return rows.Select(row => row.Value);
    }

    private async Task FollowAsync()
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await foreach (Entry? entry in records.WatchAsync(RecordKeys.Runs, stopping.Token))
                {
                    if (entry is null)
                    {
                        loaded.TrySetResult();
                    }
                    else
                    {
                        await ApplyIfReadableAsync(entry);
                    }
                }
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                LogFault("the runs", error.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), stopping.Token);
            }
        }
    }

    private void Apply(Entry entry, RunRecord? record)
    {
        RunSummary? summary = record is null ? null : Summarise(record);
        var row = new Row(
            entry.Revision,
            summary,
            record is null ? null : RunScenarios.Of(record),
            record?.Lease,
            record is { Unannounced: true } ? record.Run.FinishTime?.ToDateTimeOffset() : null
        );
        rows.AddOrUpdate(entry.Key, row, (_, held) => held.Revision < row.Revision ? row : held);
    }

    /// <summary>One unreadable record must not hide the others.</summary>
    private async Task ApplyIfReadableAsync(Entry entry)
    {
        try
        {
            Apply(entry, entry.Value is null ? null : await runs.UnpackAsync(entry, stopping.Token));
        }
        catch (Exception error) when (error is not (StoreUnavailableException or OperationCanceledException))
        {
            LogFault(entry.Key, error.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Cannot index {Key}: {Cause}")]
    private partial void LogFault(string key, string cause);

    /// <param name="Summary">
    /// Null once deleted; the revision stays, so that a late change cannot bring the run back.
    /// </param>
    private sealed record Row(
        long Revision,
        RunSummary? Summary,
        RunScenarios? Scenarios,
        Lease? Lease,
        DateTimeOffset? UnannouncedSince
    )
    {
        public RunSummary? Observed(RunLeases leases)
        {
            if (Summary is null || leases.Observed(Summary.State, Lease) == Summary.State)
            {
                return Summary;
            }

            RunSummary interrupted = Summary.Clone();
            interrupted.State = RunState.Interrupted;
            return interrupted;
        }
    }
}
