namespace Nestor.Hosting.Storage;

/// <param name="Value">Null when a watch reports a deletion.</param>
/// <param name="Revision">Rises with every write to the store.</param>
public sealed record Entry(string Key, byte[]? Value, long Revision);

/// <summary>
/// Small records under keys of letters, digits, dots and dashes. A prefix ends with a dot, or is empty.
/// </summary>
public interface IRecordStore
{
    Task<Entry?> GetAsync(string key, CancellationToken cancellation);

    /// <summary>Writes, or with a null value deletes, if the key is still at that revision; 0 means absent.</summary>
    /// <returns>The new revision, or null when another write came first.</returns>
    Task<long?> CompareAndSwapAsync(string key, long revision, byte[]? value, CancellationToken cancellation);

    IAsyncEnumerable<Entry> ListAsync(string prefix, CancellationToken cancellation);

    /// <summary>
    /// Every write that is still a key's last, deletions too, in order up to one moment. A key that is written meanwhile
    /// comes again.
    /// </summary>
    IAsyncEnumerable<Entry> SnapshotAsync(CancellationToken cancellation);

    /// <summary>
    /// What is there, then a null, then changes until cancelled, with a null every few seconds of silence. Quick
    /// changes to a key may arrive as the last alone.
    /// </summary>
    IAsyncEnumerable<Entry?> WatchAsync(string prefix, CancellationToken cancellation);
}
