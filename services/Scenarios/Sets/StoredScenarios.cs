using Nestor.Api.Specs;
using Nestor.Files.Scenarios;
using Nestor.Hosting.Storage;

namespace Nestor.Scenarios.Sets;

/// <summary>An imported set, read back a chunk at a time.</summary>
internal sealed class StoredScenarios(ScenarioManifest manifest, IBlobStore blobs, CancellationToken cancellation)
    : ScenarioTable
{
    private (int Number, ScenarioChunk Content)? held;

    public static async Task<StoredScenarios> OpenAsync(
        ScenarioSet set,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        ScenarioSource source = await ScenarioSource.OpenAsync(set, blobs, cancellation);
        var stored = new StoredScenarios(source.Manifest!, blobs, cancellation)
        {
            Count = set.Count,
            Periods = set.Periods,
            Months = set.Period.Months(),
            HasRegimes = set.HasRegimes,
            Series = set.Series,
            Quotes = set.Quotes(),
            Description = set.Description,
            Ids = await source.ReadIdsAsync(blobs, cancellation),
        };
        stored.Warnings.AddRange(set.Warnings);
        return stored;
    }

    public override void Read(int index, Span<double> growth, Span<byte> regimes)
    {
        ReadSeries(0, index, growth);
        var (chunk, row) = Find(index);
        chunk.Regimes.Span.Slice(row * (Periods + 1), growth.Length + 1).CopyTo(regimes);
    }

    public override void ReadSeries(int series, int index, Span<double> growth)
    {
        var (chunk, row) = Find(index);
        var figures = series == 0 ? chunk.Growth : chunk.OtherGrowth[series - 1];
        ScenarioSets.RowOf(figures, row, Periods)[..growth.Length].CopyTo(growth);
    }

    public override void ReadYields(int index, Span<double> into)
    {
        var (chunk, row) = Find(index);
        ScenarioSets.RowOf(chunk.Yields, row, (Periods + 1) * chunk.Tenors.Count)[..into.Length].CopyTo(into);
    }

    private (ScenarioChunk Chunk, int Row) Find(int index)
    {
        var (number, row) = Math.DivRem(index, ScenarioSets.ChunkScenarios);
        if (held?.Number != number)
        {
            ReadOnlyMemory<byte> bytes = blobs
                .ReadAllAsync(manifest.Chunks[number], cancellation)
                .GetAwaiter()
                .GetResult();
            held = (number, ScenarioChunk.Parser.ParseFrom(bytes.Span));
        }

        return (held.Value.Content, row);
    }
}
