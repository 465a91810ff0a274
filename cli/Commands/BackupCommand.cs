using System.CommandLine;
using System.IO.Compression;
using Nestor.Cli.Output;
using Nestor.Hosting.Backups;
using Nestor.Hosting.Storage;

namespace Nestor.Cli.Commands;

internal sealed class BackupCommand : Command
{
    private readonly Argument<string> file = new("FILE")
    {
        Description = "The archive to write, such as nestor.backup",
    };

    public BackupCommand()
        : base("backup", "Copy every run, model, scenario set and mapping to one file, while the store is in use")
    {
        Add(file);
        Add(Flags.Nats);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(file);
        OutputFile output = OutputFile.CheckPlace("FILE", path);
        if (new FileInfo(path) is { Exists: true, Length: > 0 })
        {
            throw new InputException($"{path} is there already. Name a new file, so that no earlier backup is lost.");
        }

        await using DirectStore store = await parsed.OpenStoreAsync(StoreUse.Read);
        BackupReport? report = null;
        await output.WriteAsync(async stream =>
        {
            await using (var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true))
            {
                report = await new BackupWriter(store.Records, store.Blobs, archive).WriteAsync(Signals.Stop);
            }

            ((FileStream)stream).Flush(flushToDisk: true);
        });

        Console.WriteLine($"Backed up {StoreText.Counts(report!.Keys)} to {path}.");
        if (report.Incomplete.Count > 0)
        {
            throw new IOException(
                $"The backup lacks a blob of {BlobUse.FirstFew(report.Incomplete)}, which is missing or corrupt in the store."
            );
        }

        return ExitCodes.Success;
    }
}
