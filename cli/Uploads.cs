using Nestor.Api;
using Nestor.Client;
using Nestor.Files;

namespace Nestor.Cli;

/// <summary>No service opens a path, so a user's file is sent to it and named by its hash.</summary>
internal static class Uploads
{
    /// <summary>Returns the hash.</summary>
    /// <param name="mayBeFolder">Whether a folder of tables is sent as a zip.</param>
    public static async Task<string> UploadAsync(this Connection connection, string file, bool mayBeFolder = false)
    {
        if (Unreadable(file, mayBeFolder) is { } cause)
        {
            throw new InputException($"{file}: {cause}");
        }

        await using FileStream given = Directory.Exists(file) ? FolderArchive.Pack(file) : File.OpenRead(file);

        // A second try must start from the beginning, which a pipe cannot.
        await using FileStream content = given.CanSeek || connection.IsLocal ? given : TemporaryFile.Holding(given);
        return await connection.PatientlyAsync(
            () =>
            {
                if (content.CanSeek)
                {
                    content.Position = 0;
                }

                return Gateways.UploadAsync(connection.Scenarios, content, Signals.Stop);
            },
            Signals.Stop
        );
    }

    public static string? Unreadable(string path, bool mayBeFolder = false)
    {
        try
        {
            if (mayBeFolder && Directory.Exists(path))
            {
                return FolderArchive.Tables(path) switch
                {
                    [] => "this is a folder with no table in it",
                    var tables when tables.Sum(table => table.Length) > Limits.FileBytes =>
                        $"the folder is larger than the limit of {Limits.FileBytes >> 30} GiB",
                    _ => null,
                };
            }

            if (!File.Exists(path))
            {
                return Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file";
            }

            // A pipe has no length, and opening it to look would use it up.
            long length = new FileInfo(path).Length;
            if (length > 0)
            {
                File.OpenRead(path).Dispose();
            }

            return length > Limits.FileBytes
                ? $"the file is larger than the limit of {Limits.FileBytes >> 30} GiB"
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
    }
}
