using Nestor.Hosting.Storage;
using static Nestor.Hosting.Diagnosis.Verdicts;

namespace Nestor.Hosting.Diagnosis;

/// <summary>Checks that every run, model, set and mapping has its blobs.</summary>
internal static class BlobChecks
{
    private const string Subject = "stored data";

    /// <param name="verify">Whether to read each blob, and check its hash.</param>
    public static async Task<Finding> OfAsync(
        IRecordStore records,
        IBlobStore blobs,
        bool verify,
        CancellationToken cancellation
    )
    {
        List<Entry> entries = await records
            .ListAsync("", cancellation)
            .Where(entry => RecordKeys.IsOfUsers(entry.Key))
            .ToListAsync(cancellation);
        Dictionary<string, bool> isSound = [];
        List<string> broken = [];
        foreach (Entry entry in entries)
        {
            HashSet<string> used = await blobs.UsedByAsync(entry, cancellation);
            foreach (string hash in used.Where(hash => !isSound.ContainsKey(hash)))
            {
                isSound[hash] = await blobs.IsSoundAsync(hash, verify, cancellation);
            }

            // A record that has been deleted meanwhile has lost its blobs rightly.
            if (await LacksAnyAsync(entry, used))
            {
                broken.Add(entry.Describe());
            }
        }

        if (broken.Count > 0)
        {
            string users = BlobUse.FirstFew([.. broken.Distinct()]);
            return Fault(Subject, $"A blob is missing or corrupt in {users}. {BrokenBlobException.Remedy}");
        }

        string depth = verify ? "Each has the right hash." : "With --verify, each one's hash is checked too.";
        return Ok(Subject, $"The store has every blob that is in use ({isSound.Count:N0}). {depth}");

        async Task<bool> LacksAnyAsync(Entry entry, HashSet<string> used) =>
            !used.All(hash => isSound[hash]) && await records.GetAsync(entry.Key, cancellation) is not null;
    }
}
