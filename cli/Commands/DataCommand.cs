using System.CommandLine;
using Microsoft.Extensions.Logging.Abstractions;
using Nestor.Hosting.Local;
using Nestor.Hosting.Nats;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Cli.Commands;

/// <summary>Works on a store directly, since the services do not start on one that needs mending.</summary>
internal sealed class DataCommand : Command
{
    private readonly Option<string?> nats = new("--nats")
    {
        Description = "The NATS server whose streams to work on, in place of the data folder",
        HelpName = "URL",
    };

    public DataCommand()
        : base("data", "Go on after the database was lost or restored; see docs/operations.md")
    {
        AddAction("adopt", "Go on with the database that is there, or a new one. Nothing is deleted", AdoptAsync);
        AddAction("free", "Delete the blobs that were kept because no run, model or set listed them", FreeAsync);
    }

    private static async Task<string> AdoptAsync(StoreOwnership store) =>
        await store.AdoptAsync(Signals.Stop) switch
        {
            null => "The database and the blobs already belong together. Nothing was changed.",
            0 => "The blobs now belong to this database.",
            var kept => $"The blobs now belong to this database. Those that it does not list ({kept:N0}) are kept, "
                + "in case a later copy of it is found. 'nestor data free' deletes them.",
        };

    private static async Task<string> FreeAsync(StoreOwnership store)
    {
        await store.OpenAsync(Signals.Stop);
        int deleted = await store.FreeKeptAsync(Signals.Stop);
        return $"Blobs deleted: {deleted:N0}. Any that are under an hour old go with a later sweep.";
    }

    private void AddAction(string name, string description, Func<StoreOwnership, Task<string>> act)
    {
        var command = new Command(name, description) { nats };
        command.SetAction(
            async (parsed, _) =>
            {
                Console.WriteLine(await WithStoreAsync(parsed.GetValue(nats), adopting: name == "adopt", act));
                return ExitCodes.Success;
            }
        );
        Add(command);
    }

    private static async Task<string> WithStoreAsync(string? url, bool adopting, Func<StoreOwnership, Task<string>> act)
    {
        if (url is not null)
        {
            await using var broker = new Broker(url, NullLogger<Broker>.Instance);
            await broker.StartAsync(Signals.Stop, adopting);
            return await act(new(new NatsRecordStore(broker), new NatsBlobStore(broker), new NatsOwnerMark(broker)));
        }

        if (Setting.Text("NESTOR_NATS_URL") is not null)
        {
            Console.Error.WriteLine("Using the local data folder. To work on a broker's streams, give --nats.");
        }

        string folder = new HostSettings().DataFolder;
        using var database = new LocalDatabase(folder, adopting);
        return await act(new(new SqliteRecordStore(database), new FileBlobStore(folder), new FileOwnerMark(database)));
    }
}
