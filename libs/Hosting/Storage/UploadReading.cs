using Nestor.Api;
using Nestor.Files;

namespace Nestor.Hosting.Storage;

public static class UploadReading
{
    /// <summary>Reads a user's file on a thread of its own, since readers block.</summary>
    /// <param name="read">Given a way to open the file, as often as it needs.</param>
    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, at the field of the file or of its hash.</exception>
    public static async Task<T> ReadUploadAsync<T>(
        this IBlobStore blobs,
        string hash,
        string name,
        string fileField,
        string hashField,
        Func<Func<Stream>, T> read,
        CancellationToken cancellation
    )
    {
        try
        {
            return await Task.Factory.StartNew(
                () => read(() => blobs.OpenAsync(hash.ToLowerInvariant(), cancellation).GetAwaiter().GetResult()),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        catch (BadFileException bad)
        {
            throw FaultStatus.ToException([.. bad.Faults.Select(fault => new Fault(fileField, fault))]);
        }
        catch (BlobMissingException)
        {
            throw FaultStatus.ToException(
                new Fault(hashField, $"no file with this hash is stored; upload {name} first")
            );
        }
    }
}
