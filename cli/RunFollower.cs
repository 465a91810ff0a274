using Grpc.Core;
using Nestor.Api;
using Nestor.Cli.Output;

namespace Nestor.Cli;

/// <summary>Shows a run's progress until it ends.</summary>
internal sealed class RunFollower(Connection connection, string id)
{
    /// <summary>Longer than a server on the same data folder takes to notice an interrupted run.</summary>
    private static readonly TimeSpan TakeOverTime = TimeSpan.FromSeconds(3);

    /// <summary>
    /// For a command that is responsible for the run: it resumes the run if that is interrupted, and Ctrl-C cancels it.
    /// </summary>
    public async Task<Run> DriveAsync()
    {
        try
        {
            while (true)
            {
                Run run = await WatchAsync(connection.IsLocal ? TimeSpan.Zero : TimeSpan.MaxValue, Signals.Stop);
                if (run.State.HasEnded())
                {
                    return run;
                }

                await connection.Risk.ResumeRunAsync(new ResumeRunRequest { Id = id }, cancellationToken: Signals.Stop);
            }
        }
        catch (Exception error)
            when (error is OperationCanceledException or RpcException
                && Signals.Stop.IsCancellationRequested
                && Signals.ByUser
            )
        {
            return await CancelAsync();
        }
    }

    /// <summary>For an onlooker. It returns an interrupted run that nobody takes over.</summary>
    public Task<Run> WatchAsync() => WatchAsync(connection.IsLocal ? TakeOverTime : TimeSpan.MaxValue, Signals.Stop);

    public async Task<Run> CancelAsync()
    {
        Run run;
        do
        {
            // If the driver dies before it sees the flag, asking again ends the run without it.
            await connection.PatientlyAsync(
                () => connection.Risk.CancelRunAsync(new CancelRunRequest { Id = id }).ResponseAsync,
                CancellationToken.None
            );
            run = await WatchAsync(TimeSpan.Zero, CancellationToken.None);
        } while (!run.State.HasEnded());
        return run;
    }

    private Task<Run> WatchAsync(TimeSpan bearInterruption, CancellationToken cancellation) =>
        connection.PatientlyAsync(() => WatchOnceAsync(bearInterruption, cancellation), cancellation);

    private async Task<Run> WatchOnceAsync(TimeSpan bearInterruption, CancellationToken cancellation)
    {
        using var bar = new ProgressBar();
        using var call = connection.Risk.WatchRun(new WatchRunRequest { Id = id }, cancellationToken: cancellation);
        DateTime? interrupted = null;
        await foreach (WatchRunResponse update in call.ResponseStream.ReadAllAsync(cancellation))
        {
            connection.Heard();
            interrupted = update.Run.State == RunState.Interrupted ? interrupted ?? DateTime.UtcNow : null;
            if (update.Run.State.HasEnded() || DateTime.UtcNow - interrupted >= bearInterruption)
            {
                return update.Run;
            }

            bar.Show(update.Run);
        }

        throw new IOException($"The server stopped reporting on run {id}.");
    }
}
