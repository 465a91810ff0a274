using System.Diagnostics.Metrics;
using Google.Protobuf.WellKnownTypes;
using Nestor.Api.Text;
using Nestor.Hosting.Events;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Runs;

/// <summary>Tells downstream services about runs. An event that cannot be written never fails its run.</summary>
internal sealed partial class RunEvents(IEventLog events, RunStore runs, ILogger<RunEvents> log)
{
    private static readonly Counter<long> Ended = Telemetry.Meter.CreateCounter<long>(
        "nestor.runs.ended",
        description: "Runs that ended, by state"
    );

    public Task StartedAsync(RunRecord record) =>
        TryAppendAsync(
            new Event
            {
                Id = $"{record.Run.Id}-started-{Attempt(record)}",
                RunStarted = new RunStarted
                {
                    RunId = record.Run.Id,
                    Name = record.Run.Name,
                    StartedBy = record.Run.StartedBy,
                    Attempt = record.Lease.Fence,
                },
            }
        );

    public Task ProgressedAsync(string id, string serial, Progress progress) =>
        TryAppendAsync(
            new Event
            {
                Id = $"{id}-progressed-{serial}",
                RunProgressed = new RunProgressed { RunId = id, Progress = progress.Brief() },
            }
        );

    /// <summary>
    /// Does nothing unless the run's end is still to be announced. The record says so until the event is stored.
    /// </summary>
    public async Task FinishedAsync(RunRecord? record)
    {
        if (
            record is { Unannounced: true }
            && await TryAppendAsync(
                new Event
                {
                    Id = $"{record.Run.Id}-finished-{Attempt(record)}",
                    RunFinished = new RunFinished { Run = WithinMessage(record.Run) },
                }
            )
        )
        {
            Ended.Add(1, new KeyValuePair<string, object?>("state", record.Run.State.ShortName()));
            await runs.UpdateAsync(record.Run.Id, Clear, CancellationToken.None);
        }

        bool Clear(RunRecord latest)
        {
            latest.Unannounced = false;
            return latest.Lease.Fence == record!.Lease.Fence;
        }
    }

    /// <summary>A run that is too large loses its spec, and then its result.</summary>
    private static Run WithinMessage(Run run)
    {
        if (run.CalculateSize() <= LargeParts.MostRunBytes)
        {
            return run;
        }

        var result = new Run(run) { Spec = null };
        return result.CalculateSize() <= LargeParts.MostRunBytes ? result : LargeParts.Outline(run);
    }

    /// <summary>With the time of creation, since a request id gives the same run id again after a deletion.</summary>
    private static string Attempt(RunRecord record) =>
        $"{record.Run.CreateTime.ToDateTimeOffset().ToUnixTimeMilliseconds():x}-{record.Lease.Fence}";

    private async Task<bool> TryAppendAsync(Event happened)
    {
        try
        {
            happened.Time = DateTimeOffset.UtcNow.ToTimestamp();
            await events.AppendAsync(happened, CancellationToken.None);
            return true;
        }
        catch (IOException error)
        {
            LogUnsent(happened.Id, error.Message);
            return false;
        }
    }

    [LoggerMessage(LogLevel.Warning, "Cannot write event {Id}: {Cause}")]
    private partial void LogUnsent(string id, string cause);
}
