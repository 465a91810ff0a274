using Nestor.Api;
using Nestor.Client;
using Nestor.Files;

namespace Nestor.Cli;

/// <summary>No service opens a path, so a user's file is sent to it and named by its hash.</summary>
internal static class Uploads
{
    /// <summary>Returns the hash.</summary>
    public static async Task<string> UploadAsync(this Connection connection, string file)
    {
        await using FileStream given = Unreadable(file) is { } cause
            ? throw new InputException($"{file}: {cause}")
            : File.OpenRead(file);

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

    public static string? Unreadable(string path)
    {
        try
        {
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
