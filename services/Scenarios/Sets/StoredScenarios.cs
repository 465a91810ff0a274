using System.Runtime.InteropServices;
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
            Description = set.Description,
            Ids = await source.ReadIdsAsync(blobs, cancellation),
        };
        stored.Warnings.AddRange(set.Warnings);
        return stored;
    }

    public override void Read(int index, Span<double> growth, Span<byte> regimes)
    {
        var (number, row) = Math.DivRem(index, ScenarioSets.ChunkScenarios);
        if (held?.Number != number)
        {
            held = (
                number,
                ScenarioChunk.Parser.ParseFrom(
                    blobs.ReadAllAsync(manifest.Chunks[number], cancellation).GetAwaiter().GetResult().Span
                )
            );
        }

        MemoryMarshal
            .Cast<byte, double>(held.Value.Content.Growth.Span)
            .Slice(row * Periods, growth.Length)
            .CopyTo(growth);
        held.Value.Content.Regimes.Span.Slice(row * (Periods + 1), growth.Length + 1).CopyTo(regimes);
    }
}
