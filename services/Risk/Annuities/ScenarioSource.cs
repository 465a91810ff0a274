using Nestor.Hosting.Storage;

namespace Nestor.Risk.Annuities;

/// <summary>A run's outer scenarios, as shards name them.</summary>
/// <param name="Manifest">Null for scenarios that workers generate from the spec.</param>
internal sealed record ScenarioSource(int Count, ScenarioManifest? Manifest)
{
    public static async Task<ScenarioSource> OpenAsync(RunRecord record, IBlobStore blobs, CancellationToken cancellation) =>
        record.Scenarios is { } set ? new(set.Count, await blobs.ReadManifestAsync(set, cancellation)) : new(record.Run.Spec.Scenarios?.Count ?? 0, null);

    public ScenarioSlice Slice(IEnumerable<int> indices)
    {
        var slice = new ScenarioSlice { Indices = { indices } };
        foreach (int chunk in Manifest is null ? [] : slice.Indices.Select(index => index / ScenarioSets.ChunkScenarios).Distinct())
        {
            slice.Chunks[chunk] = Manifest!.Chunks[chunk];
        }

        return slice;
    }
}
