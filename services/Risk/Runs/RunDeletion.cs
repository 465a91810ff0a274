using Grpc.Core;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;
using Nestor.Risk.Studies;

namespace Nestor.Risk.Runs;

/// <summary>Deletes runs, and frees at once what only they used.</summary>
internal sealed class RunDeletion(
    RunStore runs,
    RunLeases leases,
    IRecordStore records,
    IAnswerLog answers,
    IWorkQueue queue,
    BlobSweeper sweeper
)
{
    /// <summary>Deletes a run, and first the runs of a study.</summary>
    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        RunRecord target = await runs.GetAsync(id, cancellation);
        string? study = target.Run.HasParent ? target.Run.Parent : null;
        await records.RefuseIfInUseAsync(RecordKeys.Runs + id, $"Run {id}", study, cancellation);
        await DeleteAsync([target], cancellation);
    }

    /// <summary>One sweep serves them all. A run that has gone meanwhile is passed over.</summary>
    public async Task DeleteAsync(IEnumerable<RunRecord> targets, CancellationToken cancellation)
    {
        // By blob: when the last run that made it ended.
        Dictionary<string, DateTimeOffset> made = [];
        List<string> ids = [];
        foreach (RunRecord target in targets)
        {
            IEnumerable<string> parts = leases.IsDriven(target) ? [] : StudyRuns.IdsOf(target);
            foreach (string id in parts.Append(target.Run.Id))
            {
                if (await runs.FindAsync(id, cancellation) is { } record)
                {
                    await NoteAsync(record, made, cancellation);
                    ids.Add(id);
                }
            }
        }

        try
        {
            await RemoveAsync(ids, cancellation);
        }
        catch (StorageFullException)
        {
            await RemoveWithNoRoomAsync(ids, made, cancellation);
        }

        await sweeper.SweepAsync(hash => CutOff(hash, made), cancellation);
    }

    /// <summary>What a run made needs no grace, unless it has been put again since.</summary>
    private static DateTimeOffset CutOff(string hash, Dictionary<string, DateTimeOffset> made)
    {
        DateTimeOffset old = DateTimeOffset.UtcNow - BlobSweeper.Grace;
        return made.TryGetValue(hash, out DateTimeOffset ended) && ended > old ? ended : old;
    }

    /// <summary>An upload keeps its grace, since its hash may be named again.</summary>
    private async Task NoteAsync(
        RunRecord record,
        Dictionary<string, DateTimeOffset> made,
        CancellationToken cancellation
    )
    {
        HashSet<string> own = [];
        await sweeper.MarkAsync(RunStore.Pack(record), own, cancellation);
        var ended = (record.Run.FinishTime ?? record.Run.CreateTime).ToDateTimeOffset();
        foreach (string hash in own.Except(record.Run.Inputs.Select(input => input.Sha256)))
        {
            made[hash] = made.GetValueOrDefault(hash) > ended ? made[hash] : ended;
        }
    }

    private async Task RemoveAsync(List<string> ids, CancellationToken cancellation)
    {
        foreach (string id in ids)
        {
            try
            {
                await runs.DeleteAsync(id, cancellation);
            }
            catch (RpcException error) when (error.StatusCode == StatusCode.NotFound)
            {
                continue;
            }

            await queue.WithdrawAsync(id, cancellation);
            await answers.ClearAsync(id, cancellation);
        }
    }

    /// <summary>Even a deletion is a write, so the data of all the runs goes first to make room for it.</summary>
    private async Task RemoveWithNoRoomAsync(
        List<string> ids,
        Dictionary<string, DateTimeOffset> made,
        CancellationToken cancellation
    )
    {
        HashSet<string> keys = [.. ids.Select(id => RecordKeys.Runs + id)];
        await sweeper.SweepAsync(hash => CutOff(hash, made), cancellation, ignoring: keys);
        try
        {
            foreach (string id in ids)
            {
                await answers.ClearAsync(id, cancellation);
            }

            await RemoveAsync(ids, cancellation);
        }
        catch (StorageFullException error)
        {
            throw new StorageException(
                "The store is so full that the deletion cannot be recorded, even with those runs' data gone. "
                    + "Delete a larger run first, or free a megabyte in another way, and then try again.",
                error
            );
        }
    }
}
