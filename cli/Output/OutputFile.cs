using Nestor.Files.Tables;
using Nestor.Hosting.Local;

namespace Nestor.Cli.Output;

/// <summary>A file that a flag names. An earlier file is replaced only once the new one is whole.</summary>
internal sealed class OutputFile(string path)
{
    /// <summary>A device or a pipe, such as /dev/stdout, is written to and never replaced.</summary>
    private bool InPlace =>
        new FileInfo(path) is { Exists: true } file && (file.Length == 0 || file.LinkTarget is not null);

    private string Draft => InPlace ? path : $"{path}.{Environment.ProcessId}.partial";

    /// <summary>Refuses, before a long run, a path that cannot be written or that is one of the inputs.</summary>
    public static OutputFile? Check(string flag, string? path, params IEnumerable<string> inputs)
    {
        if (path is null)
        {
            return null;
        }

        if (Path.GetExtension(path).ToLowerInvariant() is ".gz" or ".zip" or ".xls" or ".tsv")
        {
            throw new InputException(
                $"{flag}: {Path.GetExtension(path)} is not written; a table's name ends in .csv, .xlsx or .parquet, and a model's in .safetensors."
            );
        }

        return CheckPlace(flag, path, inputs);
    }

    /// <summary>The same for a file of any ending.</summary>
    public static OutputFile CheckPlace(string flag, string path, params IEnumerable<string> inputs)
    {
        if (path.Length == 0)
        {
            throw new InputException($"{flag}: the name is empty; name a new file.");
        }

        if (Directory.Exists(path) || inputs.Select(Resolve).Contains(Resolve(path)))
        {
            throw new InputException($"{flag}: '{path}' is a folder or one of the inputs; name a new file.");
        }

        var file = new OutputFile(path);
        try
        {
            if (!file.InPlace)
            {
                File.Create(file.Draft, 1, FileOptions.DeleteOnClose).Dispose();
            }

            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{flag}: cannot write {path}: "
                    + $"{(error is DirectoryNotFoundException ? "its folder does not exist" : error.Message)}"
            );
        }

        static string Resolve(string name) =>
            new FileInfo(name) is { LinkTarget: not null } link
                ? link.ResolveLinkTarget(true)!.FullName
                : Path.GetFullPath(name);
    }

    /// <summary>In the format that the file's name ends with.</summary>
    public Task WriteTableAsync(IAsyncEnumerable<IEnumerable<string[]>> pages) =>
        WriteAsync(stream => TableWriter.WriteAsync(stream, TableWriter.FormatOf(path), pages));

    public Task WriteTableAsync(IEnumerable<string[]> rows) =>
        WriteAsync(stream => TableWriter.WriteAsync(stream, TableWriter.FormatOf(path), rows));

    public async Task WriteAsync(Func<Stream, Task> write)
    {
        string draft = Draft;
        try
        {
            await using (
                var stream = new FileStream(
                    draft,
                    path == "/dev/stdout" ? FileMode.Append : FileMode.Create,
                    FileAccess.Write,
                    FileShare.ReadWrite,
                    1 << 16
                )
            )
            {
                await write(stream);
            }

            if (draft != path)
            {
                File.Move(draft, path, overwrite: true);
            }
        }
        catch (Exception error) when (draft != path)
        {
            File.Delete(draft);
            if (DataDisk.MeansFull(error))
            {
                throw new IOException($"Cannot write {path}: its disk is full.", error);
            }

            throw;
        }
    }
}
