namespace Nestor.Hosting.Storage;

/// <summary>Frees blobs by mark and sweep.</summary>
public sealed class BlobSweeper(IRecordStore records, IBlobStore blobs)
{
    /// <summary>How long a blob that no record uses is kept, such as an upload whose run is yet to be created.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromHours(1);

    /// <summary>Deletes each blob that no record uses and that was last put before its cut-off, which spares work in flight.</summary>
    public async Task SweepAsync(Func<string, DateTimeOffset> cutOff, CancellationToken cancellation)
    {
        List<string> candidates = await blobs.ListAsync(cancellation).Where(blob => blob.Stored <= cutOff(blob.Hash)).Select(blob => blob.Hash).ToListAsync(cancellation);
        HashSet<string> used = [];
        await foreach (Entry entry in candidates.Count > 0 ? records.ListAsync("", cancellation) : AsyncEnumerable.Empty<Entry>())
        {
            await MarkAsync(entry.Value!, used, cancellation);
        }

        foreach (string hash in candidates.Except(used))
        {
            await blobs.DeleteAsync(hash, cutOff(hash), cancellation);
        }
    }

    /// <summary>Adds the blobs that an envelope uses, through its manifests.</summary>
    public async Task MarkAsync(ReadOnlyMemory<byte> envelope, HashSet<string> used, CancellationToken cancellation)
    {
        Stored stored = Envelope.Open(envelope.Span);
        used.UnionWith(stored.Blobs);
        foreach (string manifest in stored.Manifests.Where(used.Add))
        {
            await MarkAsync(await ReadIfWholeAsync(manifest, cancellation), used, cancellation);
        }
    }

    /// <summary>What a broken manifest listed is of no use to anybody, and must not stop other runs' blobs from being freed.</summary>
    private async Task<ReadOnlyMemory<byte>> ReadIfWholeAsync(string manifest, CancellationToken cancellation)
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
