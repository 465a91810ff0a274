using Grpc.Core;
using Nestor.Files;

namespace Nestor.Cli.Output;

/// <summary>The CSV of <c>--losses</c>. An earlier file is replaced only once the new one is whole.</summary>
internal sealed class LossesFile(string path)
{
    /// <summary>A device or a pipe, such as /dev/stdout, is written to and never replaced.</summary>
    private bool InPlace => new FileInfo(path) is { Exists: true } file && (file.Length == 0 || file.LinkTarget is not null);

    private string Draft => InPlace ? path : $"{path}.{Environment.ProcessId}.partial";

    /// <summary>Refuses, before a long run, a path that cannot be written or that is one of the run's inputs.</summary>
    public static LossesFile? Check(string? path, params string?[] inputs)
    {
        if (path is null)
        {
            return null;
        }

        if (path.Length == 0 || Directory.Exists(path) || inputs.OfType<string>().Select(Resolve).Contains(Resolve(path)))
        {
            throw new InputException($"--losses: '{path}' is a folder or one of the run's inputs; name a new file.");
        }

        var file = new LossesFile(path);
        try
        {
            (file.InPlace ? null : File.Create(file.Draft, 1, FileOptions.DeleteOnClose))?.Dispose();
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"--losses: cannot write {path}: {(error is DirectoryNotFoundException ? "its folder does not exist" : error.Message)}");
        }

        static string Resolve(string name) => new FileInfo(name) is { LinkTarget: not null } link ? link.ResolveLinkTarget(true)!.FullName : Path.GetFullPath(name);
    }

    public Task WriteAsync(Connection connection, string id) => connection.PatientlyAsync(() => WriteOnceAsync(connection, id), Signals.Stop);

    private async Task<string> WriteOnceAsync(Connection connection, string id)
    {
        string draft = Draft;
        try
        {
            using var call = connection.Risk.StreamLosses(new StreamLossesRequest { Id = id }, cancellationToken: Signals.Stop);
            await using (var writer = new StreamWriter(new FileStream(draft, path == "/dev/stdout" ? FileMode.Append : FileMode.Create, FileAccess.Write, FileShare.ReadWrite, 1 << 16)))
            {
                writer.Write("scenario,loss\n");
                await foreach (StreamLossesResponse page in call.ResponseStream.ReadAllAsync(Signals.Stop))
                {
                    foreach (ScenarioLoss row in page.Losses)
                    {
                        writer.Write($"{CsvText.Cell(row.Scenario)},{row.Loss:R}\n");
                    }
                }
            }

            if (draft != path)
            {
                File.Move(draft, path, overwrite: true);
            }

            return path;
        }
        catch when (draft != path)
        {
            File.Delete(draft);
            throw;
        }
    }
}
