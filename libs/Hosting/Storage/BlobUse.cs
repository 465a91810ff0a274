namespace Nestor.Hosting.Storage;

/// <summary>Finds the blobs that records use, directly or through manifests.</summary>
public static class BlobUse
{
    public static async Task<HashSet<string>> UsedByAsync(
        this IBlobStore blobs,
        IRecordStore records,
        CancellationToken cancellation
    )
    {
        HashSet<string> used = [];
        await foreach (Entry entry in records.ListAsync("", cancellation))
        {
            await blobs.MarkAsync(entry.Value!, used, cancellation);
        }

        return used;
    }

    /// <summary>Adds the blobs that one envelope uses.</summary>
    public static async Task MarkAsync(
        this IBlobStore blobs,
        ReadOnlyMemory<byte> envelope,
        HashSet<string> used,
        CancellationToken cancellation
    )
    {
        Stored stored = Envelope.Open(envelope.Span);
        used.UnionWith(stored.Blobs);
        foreach (string manifest in stored.Manifests.Where(used.Add))
        {
            await blobs.MarkAsync(await ReadIfWholeAsync(blobs, manifest, cancellation), used, cancellation);
        }
    }

    /// <summary>What a broken manifest listed is of no use, and must not stop other blobs from being freed.</summary>
    private static async Task<ReadOnlyMemory<byte>> ReadIfWholeAsync(
        IBlobStore blobs,
        string manifest,
        CancellationToken cancellation
    )
    {
        try
        {
            return await blobs.ReadAllAsync(manifest, cancellation);
        }
        catch (BrokenBlobException)
        {
            return default;
        }
    }
}
