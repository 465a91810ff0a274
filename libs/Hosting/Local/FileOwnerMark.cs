using Google.Protobuf;
using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>The mark is inside the folder of blobs, so that it goes wherever they are copied.</summary>
public sealed class FileOwnerMark(LocalDatabase database) : IOwnerMark
{
    private readonly string folder = Path.Combine(database.Names.Blobs, "owner");

    public StoreNames Names => database.Names;

    private string MarkPath => Path.Combine(folder, "mark");

    public async Task<StoreOwner?> ReadAsync(CancellationToken cancellation)
    {
        try
        {
            using var file = new FileStream(
                MarkPath,
                FileMode.Open,
                FileAccess.Read,
                FileShare.Read | FileShare.Delete
            );
            using var content = new MemoryStream();
            await file.CopyToAsync(content, cancellation);
            StoreOwner owner = Envelope.Unpack<StoreOwner>(content.ToArray());
            return owner.Id.Length > 0 ? owner : null;
        }
        catch (IOException error)
            when (error is FileNotFoundException or DirectoryNotFoundException or InvalidProtocolBufferException)
        {
            // Without a mark that can be read, every blob that is there is kept.
            return null;
        }
    }

    public async Task WriteAsync(StoreOwner owner, CancellationToken cancellation)
    {
        // After a power cut the database must not be behind its mark.
        database.Flush();
        string temporary = Path.Combine(folder, Guid.NewGuid().ToString("N"));
        try
        {
            Directory.CreateDirectory(folder);
            await File.WriteAllBytesAsync(temporary, Envelope.Pack(owner), cancellation);
            File.Move(temporary, MarkPath, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw database.Disk.Explain(error) ?? error;
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }
}
