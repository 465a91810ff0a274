namespace Nestor.Hosting.Storage;

/// <summary>Stored data cannot be read or written, and trying again will not help. The message is for users.</summary>
public class StorageException(string message, Exception? cause = null) : IOException(message, cause);

/// <summary>
/// The store did not answer in time. Nothing is wrong with the data, and the work can be tried again.
/// </summary>
public sealed class StoreUnavailableException(string message, Exception? cause = null) : IOException(message, cause);

public class BrokenBlobException(string hash, string fault) : StorageException($"Blob {hash} {fault}.");

public sealed class BlobMissingException(string hash) : BrokenBlobException(hash, "is not in the store");
