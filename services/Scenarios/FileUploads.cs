using Nestor.Api;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios;

/// <summary>Streams users' files into the blob store, within the limit on their size.</summary>
internal sealed class FileUploads(IBlobStore blobs)
{
    public static void CheckSize(long bytes)
    {
        if (bytes > Limits.FileBytes)
        {
            throw FaultStatus.ToException(
                new Fault("data", $"the file is larger than the limit of {Limits.FileBytes >> 30} GiB")
            );
        }
    }

    public async Task<UploadFileResponse> StoreAsync(
        IAsyncEnumerable<ReadOnlyMemory<byte>> parts,
        CancellationToken cancellation
    )
    {
        BlobInfo blob = await blobs.PutAsync(
            async stream =>
            {
                await foreach (ReadOnlyMemory<byte> part in parts)
                {
                    CheckSize(stream.Length + part.Length);
                    await stream.WriteAsync(part, cancellation);
                }
            },
            cancellation
        );
        return new UploadFileResponse { Sha256 = blob.Hash, Size = blob.Size };
    }
}
