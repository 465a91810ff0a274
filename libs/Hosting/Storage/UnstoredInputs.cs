using Nestor.Api.Specs;

namespace Nestor.Hosting.Storage;

/// <summary>
/// A run or a model lists its inputs' hashes among its blobs, but two kinds of input have no blob, and that is no loss.
/// A named set's hash is a fingerprint of its scenarios, and an imported model comes without the files that trained it.
/// </summary>
internal static class UnstoredInputs
{
    public static async Task<List<string>> OfAsync(Entry entry, IBlobStore blobs, CancellationToken cancellation)
    {
        List<string> unstored = [];
        foreach (Input input in await CandidatesAsync(entry, blobs, cancellation))
        {
            // A file can have a name like a set's, and an imported model's file may have been uploaded here too.
            if (!await blobs.IsSoundAsync(input.Sha256, verify: false, cancellation))
            {
                unstored.Add(input.Sha256);
            }
        }

        return unstored;
    }

    private static async Task<IEnumerable<Input>> CandidatesAsync(
        Entry entry,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        switch (RecordKeys.PrefixOf(entry.Key))
        {
            case RecordKeys.Runs:
                Run? run = await RunOfAsync(Envelope.Unpack<RunRecord>(entry.Value), blobs, cancellation);
                return run?.Inputs.Where(MayBeSet) ?? [];
            case RecordKeys.Models:
                Model model = Envelope.Unpack<ModelRecord>(entry.Value).Model;
                return model.Data?.Inputs.Where(input => model.HasImportedBy || MayBeSet(input)) ?? [];
            default:
                return [];
        }
    }

    private static bool MayBeSet(Input input) => ScenarioRules.IsSetName(input.Name);

    /// <summary>Null if the run is in a blob that is itself broken.</summary>
    private static async Task<Run?> RunOfAsync(RunRecord record, IBlobStore blobs, CancellationToken cancellation)
    {
        if (record.LargeRun.Length == 0)
        {
            return record.Run;
        }

        try
        {
            return await new LargeParts(blobs).ReadAsync<Run>(record.LargeRun, cancellation);
        }
        catch (BrokenBlobException)
        {
            return null;
        }
    }
}
