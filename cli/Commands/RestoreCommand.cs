using System.CommandLine;
using System.IO.Compression;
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

            string taken = $"{backup.Index.CreateTime.ToDateTime():yyyy-MM-dd HH:mm} UTC";
            Console.WriteLine($"Restored {StoreText.Counts(report.Added)} from the backup of {taken}.");
            if (report.Kept.Count > 0)
            {
                Console.WriteLine($"Already there, and left unchanged: {StoreText.Counts(report.Kept)}.");
            }

            return ExitCodes.Success;
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path} is not a whole backup of Nestor's. {error.Message} Nothing was changed.");
        }
    }
}
