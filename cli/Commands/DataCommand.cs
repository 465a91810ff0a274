using System.CommandLine;
using Nestor.Hosting.Storage;

namespace Nestor.Cli.Commands;

/// <summary>Works on a store directly, since the services do not start on one that needs mending.</summary>
internal sealed class DataCommand : Command
{
    public DataCommand()
        : base("data", "Go on after the database was lost or restored; see docs/storage.md")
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
        var command = new Command(name, description) { Flags.Nats };
        command.SetAction(
            async (parsed, _) =>
            {
                await using DirectStore store = await parsed.OpenStoreAsync(
                    name == "adopt" ? StoreUse.Adopt : StoreUse.Write
                );
                Console.WriteLine(await act(store.Ownership));
                return ExitCodes.Success;
            }
        );
        Add(command);
    }
}
