namespace Nestor.Hosting.Storage;

/// <summary>Stored data cannot be read or written, and trying again will not help. The message is for users.</summary>
public class StorageException(string message, Exception? cause = null) : IOException(message, cause);

/// <param name="state">A sentence that says what is full.</param>
public sealed class StorageFullException(string state, Exception? cause = null)
    : StorageException($"{state} {Remedy}", cause)
{
    public const string Remedy = "Make room, for example with 'nestor runs delete' or 'nestor runs prune'.";
}

/// <summary>
/// The store did not answer in time. Nothing is wrong with the data, and the work can be tried again.
/// </summary>
public sealed class StoreUnavailableException(string message, Exception? cause = null) : IOException(message, cause);

public class BrokenBlobException(string hash, string fault) : StorageException($"Blob {hash} {fault}. {Remedy}")
{
    public const string Remedy =
        "'nestor restore' puts it back from a backup. Without one, upload its file or run its spec again.";

    public string Hash => hash;

    /// <summary>What is wrong with it, such as "is not in the store".</summary>
    public string Fault => fault;
}

public sealed class BlobMissingException(string hash) : BrokenBlobException(hash, "is not in the store");
