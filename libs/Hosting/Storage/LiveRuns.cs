using Grpc.Core;

namespace Nestor.Hosting.Storage;

/// <summary>Keeps what a run that has not ended depends on from being taken away.</summary>
public static class LiveRuns
{
    /// <param name="key">Of the record that is to go.</param>
    /// <param name="name">What the refusal calls it.</param>
    /// <param name="maker">The run that made it, if one did. That run's study may need it too.</param>
    /// <exception cref="RpcException">FAILED_PRECONDITION, with the run that needs it.</exception>
    public static async Task RefuseIfInUseAsync(
        this IRecordStore records,
        string key,
        string name,
        string? maker,
        CancellationToken cancellation
    )
    {
        List<RunRecord> runs = await records
            .ListAsync(RecordKeys.Runs, cancellation)
            .Select(entry => Envelope.Unpack<RunRecord>(entry.Value))
            .Where(record => record.Run.State == RunState.Running || record.Run.Id == maker)
            .ToListAsync(cancellation);
        string? study = runs.Find(record => record.Run.Id == maker)?.Run.Parent;
        bool Needs(RunRecord record) => record.Uses.Contains(key) || record.Run.Id == maker || record.Run.Id == study;

        if (runs.Find(record => record.Run.State == RunState.Running && Needs(record)) is { } user)
        {
            string cause = $"{name} is in use by run {user.Run.Id}. Wait for that to end, or cancel it.";
            throw new RpcException(new Status(StatusCode.FailedPrecondition, cause));
        }
    }
}
