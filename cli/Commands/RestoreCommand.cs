using System.CommandLine;
using System.IO.Compression;
using Nestor.Api.Text;
using Nestor.Cli.Output;
using Nestor.Hosting.Backups;
using Nestor.Hosting.Storage;

namespace Nestor.Cli.Commands;

internal sealed class RestoreCommand : Command
{
    private readonly Argument<string> file = new("FILE") { Description = "An archive from 'nestor backup'" };

    public RestoreCommand()
        : base("restore", "Add a backup's contents to the data folder or a broker. Nothing there is overwritten")
    {
        Add(file);
        Add(Flags.Nats);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static void Print(RestoreReport report, DateTime taken)
    {
        if (report.Mended > 0)
        {
            Console.WriteLine($"Put back {Outlines.Count(report.Mended, "missing or corrupt blob")}.");
        }

        if (report.Added.Count > 0 || report.Mended == 0)
        {
            Console.WriteLine(
                $"Restored {StoreText.Counts(report.Added)} from the backup of {taken:yyyy-MM-dd HH:mm} UTC."
            );
        }

        if (report.Kept.Count > 0)
        {
            Console.WriteLine($"Already there: {StoreText.Counts(report.Kept)}.");
        }
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(file);
        if (!File.Exists(path))
        {
            throw new InputException($"There is no file {path}.");
        }

        try
        {
            await using ZipArchive archive = await ZipFile.OpenReadAsync(path, Signals.Stop);
            var backup = new BackupReader(archive);
            await backup.VerifyAsync(Signals.Stop);
            await using DirectStore store = await parsed.OpenStoreAsync(StoreUse.Write);
            await store.Ownership.OpenAsync(Signals.Stop);
            RestoreReport report = await backup.RestoreAsync(store.Records, store.Blobs, Signals.Stop);
            Print(report, backup.Index.CreateTime.ToDateTime());
            if (report.Incomplete.Count > 0)
            {
                throw new IOException(
                    $"The backup was taken without a blob of {BlobUse.FirstFew(report.Incomplete)}, and the store lacks it too."
                );
            }

            return ExitCodes.Success;
        }
        catch (StorageFullException error)
        {
            throw new IOException(
                $"{error.Message} Part of the backup may have been added. The same command then adds the rest.",
                error
            );
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path} is not a complete Nestor backup. {error.Message} Nothing was changed.");
        }
    }
}
