using System.Security.Cryptography;
using System.Text;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Sets;

/// <summary>The records of the sets that have names. Scenarios is their only writer.</summary>
internal sealed class SetStore(IRecordStore records, BlobSweeper sweeper)
{
    private readonly NamedRecords<NamedScenarioSet> sets = new(records, RecordKeys.ScenarioSets, "scenario set");

    public Task<NamedScenarioSet?> FindAsync(string name, CancellationToken cancellation) =>
        sets.FindAsync(name, cancellation);

    public Task<NamedScenarioSet> GetAsync(string name, CancellationToken cancellation) =>
        sets.GetAsync(name, cancellation);

    public IAsyncEnumerable<NamedScenarioSet> ListAsync(CancellationToken cancellation) => sets.ListAsync(cancellation);

    public Task PutAsync(NamedScenarioSet set, bool replace, CancellationToken cancellation)
    {
        // Runs list this among their blobs. Were it the manifest's own hash, a sweep would take that as seen, and free
        // its chunks.
        set.Scenarios.Sha256 = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{set.Scenarios.Manifest} {set.Scenarios.Period}"))
        );
        return sets.PutAsync(
            set.Name,
            Envelope.Pack(set, [], [set.Scenarios.Manifest]),
            replace,
            earlier => earlier.Scenarios.Sha256 == set.Scenarios.Sha256,
            cancellation
        );
    }

    public async Task DeleteAsync(string name, CancellationToken cancellation)
    {
        Entry entry = await sets.DeleteAsync(name, cancellation);

        // Its own blobs need no grace, unless they have been put again since.
        HashSet<string> own = [];
        await sweeper.MarkAsync(entry.Value, own, cancellation);
        DateTimeOffset made = Envelope.Unpack<NamedScenarioSet>(entry.Value).CreateTime.ToDateTimeOffset();
        DateTimeOffset old = DateTimeOffset.UtcNow - BlobSweeper.Grace;
        await sweeper.SweepAsync(hash => own.Contains(hash) && made > old ? made : old, cancellation);
    }
}
