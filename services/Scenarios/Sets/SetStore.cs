using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Sets;

/// <summary>The records of the sets that have names. Scenarios is their only writer.</summary>
internal sealed class SetStore(IRecordStore records, BlobSweeper sweeper)
{
    private const string Prefix = "scenario-sets.";

    public async Task<NamedScenarioSet?> FindAsync(string name, CancellationToken cancellation) =>
        Unpack(await records.GetAsync(KeyOf(name), cancellation));

    public async Task<NamedScenarioSet> GetAsync(string name, CancellationToken cancellation) =>
        await FindAsync(name, cancellation) ?? throw NotFound(name);

    public IAsyncEnumerable<NamedScenarioSet> ListAsync(CancellationToken cancellation) =>
        records.ListAsync(Prefix, cancellation).Select(entry => Unpack(entry)!);

    /// <summary>Putting the same scenarios under a name again is no fault, so that a call can be repeated.</summary>
    public async Task PutAsync(NamedScenarioSet set, bool replace, CancellationToken cancellation)
    {
        // Runs list this among their blobs. Were it the manifest's own hash, a sweep would take that as seen, and free
        // its chunks.
        set.Scenarios.Sha256 = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{set.Scenarios.Manifest} {set.Scenarios.Period}"))
        );
        Entry? entry;
        do
        {
            entry = await records.GetAsync(KeyOf(set.Name), cancellation);
            if (!replace && Unpack(entry) is { } earlier && earlier.Scenarios.Sha256 != set.Scenarios.Sha256)
            {
                throw new RpcException(
                    new Status(
                        StatusCode.AlreadyExists,
                        $"There is already a set named {set.Name}, with other scenarios. Give another name, "
                            + "or ask to replace it."
                    )
                );
            }
        } while (
            await records.CompareAndSwapAsync(
                KeyOf(set.Name),
                entry?.Revision ?? 0,
                Envelope.Pack(set, [], [set.Scenarios.Manifest]),
                cancellation
            )
                is null
        );
    }

    public async Task DeleteAsync(string name, CancellationToken cancellation)
    {
        Entry entry;
        do
        {
            entry = await records.GetAsync(KeyOf(name), cancellation) ?? throw NotFound(name);
        } while (await records.CompareAndSwapAsync(entry.Key, entry.Revision, null, cancellation) is null);

        // Its own blobs need no grace, unless they have been put again since.
        HashSet<string> own = [];
        await sweeper.MarkAsync(entry.Value, own, cancellation);
        DateTimeOffset made = Unpack(entry)!.CreateTime.ToDateTimeOffset();
        DateTimeOffset old = DateTimeOffset.UtcNow - BlobSweeper.Grace;
        await sweeper.SweepAsync(hash => own.Contains(hash) && made > old ? made : old, cancellation);
    }

    private static string KeyOf(string name) => Prefix + Ids.Of(name);

    private static NamedScenarioSet? Unpack(Entry? entry) =>
        entry is null ? null : Envelope.Unpack<NamedScenarioSet>(entry.Value);

    private static RpcException NotFound(string name) =>
        new(new Status(StatusCode.NotFound, $"There is no scenario set '{Wording.Clip(name)}'."));
}
