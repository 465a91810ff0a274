using System.Runtime.InteropServices;
using Google.Protobuf;
using Nestor.Quant.Markets;

namespace Nestor.Hosting.Storage;

/// <summary>How an imported scenario set lies in blobs. Scenarios writes it; Risk and the workers read it.</summary>
public static class ScenarioSets
{
    /// <summary>A worker fetches only the chunks that its shard needs.</summary>
    public const int ChunkScenarios = 1024;

    public static async Task<ScenarioManifest> ReadManifestAsync(this IBlobStore blobs, ScenarioSet set, CancellationToken cancellation) =>
        Envelope.Unpack<ScenarioManifest>((await blobs.ReadAllAsync(set.Manifest, cancellation)).Span);

    /// <summary>Fetches a slice's chunks, and returns the way to find a scenario in them by its index.</summary>
    public static async Task<Func<int, ObservedScenario>> ReadAsync(this IBlobStore blobs, ScenarioSlice slice, CancellationToken cancellation)
    {
        Dictionary<int, ObservedScenario> scenarios = [];
        foreach (var indices in slice.Indices.GroupBy(index => index / ChunkScenarios))
        {
            var chunk = new ScenarioChunk();
            chunk.MergeFrom((await blobs.ReadAllAsync(slice.Chunks[indices.Key], cancellation)).Span);
            foreach (int index in indices)
            {
                int row = index % ChunkScenarios, periods = chunk.Periods;
                scenarios[index] = new ObservedScenario(
                    MemoryMarshal.Cast<byte, double>(chunk.Growth.Span).Slice(row * periods, periods).ToArray(),
                    chunk.Regimes.Span.Slice(row * (periods + 1), periods + 1).ToArray());
            }
        }

        return index => scenarios[index];
    }
}
