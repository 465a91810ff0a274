using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Runs;

/// <summary>The records of runs. Risk is their only writer.</summary>
internal sealed class RunStore(IRecordStore records, RunLeases leases, LargeParts parts)
{
    private const string Prefix = RecordKeys.Runs;

    private TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Raised after each write by this process, before a watch would report it.</summary>
    /// <remarks>The record is null after a deletion.</remarks>
    public event Action<Entry, RunRecord?>? Written;

    /// <summary>
    /// Completes when this process next ends a run, so that its watchers need not wait to look again.
    /// </summary>
    public Task NextEnd => ended.Task;

    /// <param name="stored">The same without its large parts, if that differs.</param>
    public static byte[] Pack(RunRecord record, RunRecord? stored = null) =>
        Envelope.Pack(
            stored ?? record,
            [
                record.Losses,
                record.UnhedgedLosses,
                record.ScenarioReserves,
                record.CashFlows,
                record.Surface,
                record.Policies,
                record.PolicyResults,
                record.WrittenSpec,
                (stored ?? record).LargeSpec,
                (stored ?? record).LargeRun,
                record.Strategies?.Policy ?? "",
                .. record.Run.Inputs.Select(input => input.Sha256),
            ],
            [record.Scenarios?.Manifest ?? ""]
        );

    public static RpcException NotFound(string id) =>
        new(new Status(StatusCode.NotFound, $"There is no run '{Wording.Clip(id)}'."));

    public async Task<RunRecord?> FindAsync(string id, CancellationToken cancellation) =>
        await EntryAsync(id, cancellation) is { } entry ? await UnpackAsync(entry, cancellation) : null;

    public async Task<RunRecord> GetAsync(string id, CancellationToken cancellation) =>
        await FindAsync(id, cancellation) ?? throw NotFound(id);

    public IAsyncEnumerable<RunRecord> ListAsync(CancellationToken cancellation) =>
        records.ListAsync(Prefix, cancellation).Select(async (entry, token) => await UnpackAsync(entry, token));

    public Task<RunRecord> UnpackAsync(Entry entry, CancellationToken cancellation) =>
        parts.UnpackRunAsync(entry, cancellation);

    /// <summary>False when the id is taken.</summary>
    public Task<bool> CreateAsync(RunRecord record, CancellationToken cancellation) =>
        SwapAsync(Prefix + record.Run.Id, 0, record, cancellation);

    /// <summary>
    /// Applies a change to the latest record, again if another write comes first. Null when there is no such run.
    /// </summary>
    /// <param name="change">Returns false to write nothing.</param>
    public async Task<RunRecord?> UpdateAsync(string id, Func<RunRecord, bool> change, CancellationToken cancellation)
    {
        while (await EntryAsync(id, cancellation) is { } entry)
        {
            RunRecord record = await UnpackAsync(entry, cancellation);
            if (!change(record))
            {
                return record;
            }

            if (await SwapAsync(entry.Key, entry.Revision, record, cancellation))
            {
                if (record.Run.State.HasEnded())
                {
                    Interlocked
                        .Exchange(ref ended, new(TaskCreationOptions.RunContinuationsAsynchronously))
                        .SetResult();
                }

                return record;
            }
        }

        return null;
    }

    /// <summary>Returns what was deleted.</summary>
    public async Task<RunRecord> DeleteAsync(string id, CancellationToken cancellation)
    {
        while (await EntryAsync(id, cancellation) is { } entry)
        {
            RunRecord record = await UnpackAsync(entry, cancellation);
            if (leases.IsDriven(record))
            {
                throw new RpcException(
                    new Status(StatusCode.FailedPrecondition, $"Run {id} is running. Cancel it first.")
                );
            }

            if (await SwapAsync(entry.Key, entry.Revision, null, cancellation))
            {
                return record;
            }
        }

        throw NotFound(id);
    }

    private async Task<Entry?> EntryAsync(string id, CancellationToken cancellation) =>
        id.Length is > 0 and <= 64 && id.All(char.IsAsciiLetterOrDigit)
            ? await records.GetAsync(Prefix + id, cancellation)
            : null;

    private async Task<bool> SwapAsync(string key, long revision, RunRecord? record, CancellationToken cancellation)
    {
        byte[]? value = record is null ? null : Pack(record, await parts.SlimAsync(record, cancellation));
        if (await records.CompareAndSwapAsync(key, revision, value, cancellation) is not { } written)
        {
            return false;
        }

        Written?.Invoke(new Entry(key, value, written), record?.Clone());
        return true;
    }
}
