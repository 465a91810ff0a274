using System.Runtime.InteropServices;
using Google.Protobuf;
using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Hosting.Storage;

/// <summary>How an imported scenario set lies in blobs. Scenarios writes it; the other services read it.</summary>
public static class ScenarioSets
{
    /// <summary>A worker fetches only the chunks that its shard needs.</summary>
    public const int ChunkScenarios = 1024;

    /// <summary>Returns the way to make a block of any of a slice's scenarios, generated or imported.</summary>
    /// <param name="spec">Resolved.</param>
    /// <param name="periods">In place of the annuity's term.</param>
    public static async Task<Func<int[], ScenarioBlock>> OpenAsync(
        this IBlobStore blobs,
        ScenarioSlice slice,
        RunSpec spec,
        VectorWidth width,
        CancellationToken cancellation,
        int? periods = null
    )
    {
        Market market = spec.Market.ToMarket();
        Func<int, ObservedScenario>? observed =
            slice.Chunks.Count > 0 ? await blobs.ReadAsync(slice, cancellation) : null;
        return indices =>
            observed is null
                ? ScenarioBlock.Generate(market, spec.Seed, indices, periods ?? spec.Annuity.Term, width)
                : ScenarioBlock.Observe(market, indices, periods ?? spec.Annuity.Term, observed);
    }

    /// <summary>Fetches a slice's chunks, and returns the way to find a scenario in them by its index.</summary>
    public static async Task<Func<int, ObservedScenario>> ReadAsync(
        this IBlobStore blobs,
        ScenarioSlice slice,
        CancellationToken cancellation
    )
    {
        Dictionary<int, ObservedScenario> scenarios = [];
        foreach (var indices in slice.Indices.GroupBy(index => index / ChunkScenarios))
        {
            var chunk = new ScenarioChunk();
            chunk.MergeFrom((await blobs.ReadAllAsync(slice.Chunks[indices.Key], cancellation)).Span);
            foreach (int index in indices)
            {
                int row = index % ChunkScenarios;
                int periods = chunk.Periods;
                scenarios[index] = new ObservedScenario(
                    MemoryMarshal.Cast<byte, double>(chunk.Growth.Span).Slice(row * periods, periods).ToArray(),
                    chunk.Regimes.Span.Slice(row * (periods + 1), periods + 1).ToArray()
                );
            }
        }

        return index => scenarios[index];
    }
}
