using Google.Protobuf.WellKnownTypes;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Runs;

/// <summary>
/// Expires old runs, and about hourly frees what no run needs. Whichever process is up does it.
/// </summary>
internal sealed partial class Janitor(
    RunStore runs,
    Pruner pruner,
    RunPolicy policy,
    IRecordStore records,
    IAnswerLog answers,
    BlobSweeper sweeper,
    ILogger<Janitor> log
) : BackgroundService
{
    private const string Key = "sweep";

    private static readonly TimeSpan Grace = BlobSweeper.Grace;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A short command is gone before this.
        for (TimeSpan wait = TimeSpan.FromSeconds(2); ; wait = Grace / 6)
        {
            await Task.Delay(wait, stoppingToken);
            try
            {
                await ExpireAsync(stoppingToken);
                await SweepIfDueAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogFault(error.Message);
            }
        }
    }

    private async Task ExpireAsync(CancellationToken cancellation)
    {
        if (policy.KeepDays is { } days)
        {
            var request = new PruneRequest { OlderThanDays = (int)days, Models = policy.ExpiresModels };
            PruneResponse gone = await pruner.PruneAsync(request, cancellation);
            if (gone.Runs.Count + gone.Models.Count > 0)
            {
                LogExpired(gone.Runs.Count, gone.Models.Count, days);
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

    [LoggerMessage(LogLevel.Information, "Expired {Runs} runs and {Models} models of over {Days} days")]
    private partial void LogExpired(int runs, int models, long days);

    [LoggerMessage(LogLevel.Warning, "Cannot free unused data: {Cause}")]
    private partial void LogFault(string cause);
}
