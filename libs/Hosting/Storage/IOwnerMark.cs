namespace Nestor.Hosting.Storage;

/// <summary>The mark beside the blobs that says which database they belong to.</summary>
public interface IOwnerMark
{
    StoreNames Names { get; }

    /// <summary>Null for a new store, and for one that only version 0.1.0 has used.</summary>
    Task<StoreOwner?> ReadAsync(CancellationToken cancellation);

    Task WriteAsync(StoreOwner owner, CancellationToken cancellation);
}

/// <summary>What a user knows the two halves of a store as, and what to say when they do not belong together.</summary>
/// <param name="Flags">Those that make a command use this store.</param>
public sealed record StoreNames(string Records, string Blobs, string Flags = "")
{
    public const string ThenRestore = "After that, 'nestor restore' can add a backup's contents.";

    /// <param name="state">What is wrong with the records, such as "is missing".</param>
    public StorageException Mismatch(string state) =>
        new(
            $"{Records} {state}, and {Blobs} holds losses, models or scenarios that it does not list. "
                + "Nothing was changed. Put back the copy that goes with them. "
                + $"If there is none, run 'nestor data adopt{Flags}', which deletes nothing. {ThenRestore}"
        );

    public StorageException BlobsMissing() =>
        new(
            $"{Records} lists losses, models or scenarios, but {Blobs} is missing, empty or from another store. "
                + "Nothing was changed. Put back the blobs that go with those records. "
                + $"If they are lost, run 'nestor data adopt{Flags}'. {ThenRestore}"
        );
}
