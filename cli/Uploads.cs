using Nestor.Api;
using Nestor.Client;

namespace Nestor.Cli;

/// <summary>No service opens a path, so a user's file is sent to it and named by its hash.</summary>
internal static class Uploads
{
    /// <summary>Returns the hash.</summary>
    public static Task<string> UploadAsync(this Connection connection, string file) =>
        Unreadable(file) is { } cause ? throw new InputException($"{file}: {cause}") : connection.PatientlyAsync(() => UploadOnceAsync(connection, file), Signals.Stop);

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
            (length > 0 ? File.OpenRead(path) : null)?.Dispose();
            return length > Limits.FileBytes ? $"the file is larger than the limit of {Limits.FileBytes >> 30} GiB" : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
    }

    private static async Task<string> UploadOnceAsync(Connection connection, string file)
    {
        await using FileStream stream = File.OpenRead(file);
        return await Gateways.UploadAsync(connection.Scenarios, stream, Signals.Stop);
    }
}
