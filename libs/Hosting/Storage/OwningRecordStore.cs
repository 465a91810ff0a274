using System.Collections.Concurrent;

namespace Nestor.Hosting.Storage;

/// <summary>The records as services use them. The store's generation advances when a record's blobs change.</summary>
internal sealed class OwningRecordStore(IRecordStore records, StoreOwnership ownership) : IRecordStore
{
    private const int MostRemembered = 10_000;

    /// <summary>
    /// By key: the blobs that the generation already covers. A run's record is rewritten twice a second.
    /// </summary>
    private readonly ConcurrentDictionary<string, string> covered = [];

    public Task<Entry?> GetAsync(string key, CancellationToken cancellation) => records.GetAsync(key, cancellation);

    public IAsyncEnumerable<Entry> ListAsync(string prefix, CancellationToken cancellation) =>
        records.ListAsync(prefix, cancellation);

    public IAsyncEnumerable<Entry> SnapshotAsync(CancellationToken cancellation) => records.SnapshotAsync(cancellation);

    public IAsyncEnumerable<Entry?> WatchAsync(string prefix, CancellationToken cancellation) =>
        records.WatchAsync(prefix, cancellation);

    public async Task<long?> CompareAndSwapAsync(
        string key,
        long revision,
        byte[]? value,
        CancellationToken cancellation
    )
    {
        long? written = await records.CompareAndSwapAsync(key, revision, value, cancellation);
        if (written is not null && value is not null)
        {
            await CoverAsync(key, Envelope.Open(value));
        }

        return written;
    }

    private async Task CoverAsync(string key, Stored record)
    {
        string used = string.Concat(record.Blobs.Concat(record.Manifests));
        if (used.Length == 0 || covered.GetValueOrDefault(key) == used)
        {
            return;
        }

        try
        {
            // The record is written, so its caller must hear of that even if it has cancelled since.
            await ownership.AdvanceAsync(CancellationToken.None);
        }
        catch (IOException)
        {
            // A full or absent store fails the next write with its cause. Any later advance covers this record too.
            return;
        }

        if (covered.Count >= MostRemembered)
        {
            covered.Clear();
        }

        covered[key] = used;
    }
}
