using Nestor.Hosting.Storage;

namespace Nestor.Hosting.Local;

/// <summary>
/// A file for each blob. It is written under another name and then renamed, so a reader never sees part of one.
/// </summary>
public sealed class FileBlobStore(string dataFolder) : IBlobStore
{
    private const string Partial = ".partial";
    private readonly string folder = FolderIn(dataFolder);
    private readonly DataDisk disk = new(dataFolder);

    internal static string FolderIn(string dataFolder) => Path.Combine(dataFolder, "blobs");

    internal static bool AnyIn(string dataFolder)
    {
        var blobs = new DirectoryInfo(FolderIn(dataFolder));
        return blobs.Exists && blobs.EnumerateFiles().Any(file => Blobs.IsHash(file.Name));
    }

    public async Task<BlobInfo> PutAsync(Func<Stream, Task> write, CancellationToken cancellation)
    {
        try
        {
            return await WriteAsync(write);
        }
        catch (Exception error)
            when (error is (IOException and not StorageException) or UnauthorizedAccessException
                && disk.Explain(error) is { } explained
            )
        {
            throw explained;
        }
    }

    public Task<Stream> OpenAsync(string hash, CancellationToken cancellation)
    {
        try
        {
            var file = new FileStream(PathOf(hash), FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
            return Task.FromResult<Stream>(new HashingStream(file, hash, file.Length));
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new BlobMissingException(hash);
        }
    }

    public IAsyncEnumerable<BlobInfo> ListAsync(CancellationToken cancellation)
    {
        FileInfo[] files = Directory.Exists(folder) ? new DirectoryInfo(folder).GetFiles() : [];
        foreach (
            FileInfo abandoned in files.Where(file =>
                file.Extension == Partial && file.LastWriteTimeUtc < DateTime.UtcNow.AddDays(-1) && !disk.IsReadOnly
            )
        )
        {
            abandoned.Delete();
        }

        return files
            .Where(file => Blobs.IsHash(file.Name) && file.Exists)
            .Select(file => new BlobInfo(file.Name, file.Length, file.LastWriteTimeUtc))
            .ToAsyncEnumerable();
    }

    public Task DeleteAsync(string hash, DateTimeOffset unlessStoredAfter, CancellationToken cancellation)
    {
        if (new FileInfo(PathOf(hash)) is { Exists: true } file && file.LastWriteTimeUtc <= unlessStoredAfter)
        {
            file.Delete();
        }

        return Task.CompletedTask;
    }

    private async Task<BlobInfo> WriteAsync(Func<Stream, Task> write)
    {
        string temporary = Path.Combine(
            Directory.CreateDirectory(folder).FullName,
            Guid.NewGuid().ToString("N") + Partial
        );
        try
        {
            BlobInfo blob;
            var file = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write);
            await using (var stream = new HashingStream(file))
            {
                await write(stream);
                file.Flush(flushToDisk: true);
                blob = new BlobInfo(stream.Hash, stream.Length, DateTimeOffset.UtcNow);
            }

            disk.RequireRoom(0);

            // Replacing an earlier copy renews its time, and mends it if it was corrupt.
            File.Move(temporary, PathOf(blob.Hash), overwrite: true);
            return blob;
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    private string PathOf(string hash) =>
        Blobs.IsHash(hash) ? Path.Combine(folder, hash) : throw new BlobMissingException(hash);
}
