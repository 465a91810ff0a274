namespace Nestor.Hosting.Storage;

/// <summary>Finds the blobs that records use, directly or through manifests.</summary>
public static class BlobUse
{
    public static async Task<HashSet<string>> UsedByAsync(
        this IBlobStore blobs,
        IRecordStore records,
        CancellationToken cancellation,
        IReadOnlySet<string>? ignoring = null
    )
    {
        HashSet<string> used = [];
        await foreach (
            Entry entry in records.ListAsync("", cancellation).Where(entry => ignoring?.Contains(entry.Key) != true)
        )
        {
            await blobs.MarkAsync(entry.Value!, used, cancellation);
        }

        return used;
    }

    /// <summary>Those that one record uses.</summary>
    public static async Task<HashSet<string>> UsedByAsync(
        this IBlobStore blobs,
        Entry entry,
        CancellationToken cancellation
    )
    {
        HashSet<string> used = [];
        await blobs.MarkAsync(entry.Value, used, cancellation);
        foreach (string hash in await UnstoredInputs.OfAsync(entry, blobs, cancellation))
        {
            used.Remove(hash);
        }

        return used;
    }

    /// <param name="verify">Whether to read it all, and check its hash.</param>
    public static async Task<bool> IsSoundAsync(
        this IBlobStore blobs,
        string hash,
        bool verify,
        CancellationToken cancellation
    )
    {
        try
        {
            await using Stream content = await blobs.OpenAsync(hash, cancellation);
            if (verify)
            {
                await content.CopyToAsync(Stream.Null, cancellation);
            }

            return true;
        }
        catch (BrokenBlobException)
        {
            return false;
        }
    }

    /// <summary>Says what is wrong with a blob, whose it is, and what to do.</summary>
    public static async Task<string> ExplainAsync(
        this IBlobStore blobs,
        BrokenBlobException broken,
        IRecordStore records,
        CancellationToken cancellation
    )
    {
        string[] users = await records
            .ListAsync("", cancellation)
            .Where(async (entry, token) => (await blobs.UsedByAsync(entry, token)).Contains(broken.Hash))
            .Select(entry => entry.Describe())
            .ToArrayAsync(cancellation);
        return users.Length == 0
            ? broken.Message
            : $"Blob {broken.Hash}, of {FirstFew(users)}, {broken.Fault}. {BrokenBlobException.Remedy}";
    }

    /// <summary>A list for a message, which a long one would swamp.</summary>
    public static string FirstFew(IReadOnlyCollection<string> names)
    {
        const int Most = 5;
        return string.Join(", ", names.Take(Most)) + (names.Count > Most ? $" and {names.Count - Most:N0} more" : "");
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
