using System.Runtime.InteropServices;
using Google.Protobuf;
using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Rates;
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
        int length = periods ?? spec.Annuity.Term;
        FactorScenarios? factors = spec.HasSeveralFactors() ? new(spec.ToCapitalMarket(), market) : null;
        if (slice.Chunks.Count == 0)
        {
            return indices =>
                factors?.Generate(spec.Seed, indices, length, width)
                ?? ScenarioBlock.Generate(market, spec.Seed, indices, length, width);
        }

        var (observed, quotes) = await blobs.ReadWithQuotesAsync(slice, cancellation);
        return indices =>
            factors?.Observe(indices, length, observed, quotes)
            ?? ScenarioBlock.Observe(market, indices, length, observed);
    }

    /// <summary>Fetches a slice's chunks, and returns the way to find a scenario in them by its index.</summary>
    public static async Task<Func<int, ObservedScenario>> ReadAsync(
        this IBlobStore blobs,
        ScenarioSlice slice,
        CancellationToken cancellation
    ) => (await blobs.ReadWithQuotesAsync(slice, cancellation)).ScenarioAt;

    /// <summary>The same, with how their yields are quoted, or null if they have none.</summary>
    public static async Task<(Func<int, ObservedScenario> ScenarioAt, YieldQuotes? Quotes)> ReadWithQuotesAsync(
        this IBlobStore blobs,
        ScenarioSlice slice,
        CancellationToken cancellation
    )
    {
        Dictionary<int, ObservedScenario> scenarios = [];
        YieldQuotes? quotes = null;
        foreach (var indices in slice.Indices.GroupBy(index => index / ChunkScenarios))
        {
            var chunk = new ScenarioChunk();
            chunk.MergeFrom((await blobs.ReadAllAsync(slice.Chunks[indices.Key], cancellation)).Span);
            quotes = chunk.YieldKind.ToBasis() is { } basis ? new YieldQuotes([.. chunk.Tenors], basis) : null;
            foreach (int index in indices)
            {
                scenarios[index] = ScenarioOf(chunk, index % ChunkScenarios);
            }
        }

        return (index => scenarios[index], quotes);
    }

    /// <summary>One scenario's figures among those of a chunk.</summary>
    /// <param name="each">How many each scenario has.</param>
    public static ReadOnlySpan<double> RowOf(ByteString figures, int row, int each) =>
        MemoryMarshal.Cast<byte, double>(figures.Span).Slice(row * each, each);

    private static ObservedScenario ScenarioOf(ScenarioChunk chunk, int row)
    {
        int periods = chunk.Periods;
        return new ObservedScenario(
            RowOf(chunk.Growth, row, periods).ToArray(),
            chunk.Regimes.Span.Slice(row * (periods + 1), periods + 1).ToArray()
        )
        {
            OtherGrowth =
            [
                .. chunk.OtherGrowth.Select(series => (ReadOnlyMemory<double>)RowOf(series, row, periods).ToArray()),
            ],
            Yields = RowOf(chunk.Yields, row, (periods + 1) * chunk.Tenors.Count).ToArray(),
        };
    }
}
