namespace Nestor.Hosting.Storage;

/// <summary>Frees blobs by mark and sweep.</summary>
/// <param name="ownership">Stops a sweep if the records were lost or replaced while this process ran.</param>
public sealed class BlobSweeper(IRecordStore records, IBlobStore blobs, StoreOwnership? ownership = null)
{
    /// <summary>How long a blob that no record uses is kept, such as an upload whose run is yet to start.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromHours(1);

    /// <summary>Deletes each blob that no record uses and that was last put before its cut-off.</summary>
    /// <param name="ignoring">The keys of records that are about to be deleted.</param>
    public async Task SweepAsync(
        Func<string, DateTimeOffset> cutOff,
        CancellationToken cancellation,
        IReadOnlySet<string>? ignoring = null
    )
    {
        List<string> candidates = await blobs
            .ListAsync(cancellation)
            .Where(blob => blob.Stored <= cutOff(blob.Hash))
            .Select(blob => blob.Hash)
            .ToListAsync(cancellation);
        if (candidates.Count == 0)
        {
            return;
        }

        HashSet<string> used = await blobs.UsedByAsync(records, cancellation, ignoring);
        if (ownership is not null)
        {
            await ownership.ConfirmAsync(cancellation);
        }

        foreach (string hash in candidates.Except(used))
        {
            await blobs.DeleteAsync(hash, cutOff(hash), cancellation);
        }
    }

    /// <summary>Adds the blobs that an envelope uses, through its manifests.</summary>
    public Task MarkAsync(ReadOnlyMemory<byte> envelope, HashSet<string> used, CancellationToken cancellation) =>
        blobs.MarkAsync(envelope, used, cancellation);
}
