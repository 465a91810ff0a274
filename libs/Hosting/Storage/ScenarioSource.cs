using Nestor.Api.Specs;

namespace Nestor.Hosting.Storage;

/// <summary>A set of outer scenarios, as shards name them.</summary>
/// <param name="Manifest">Null for scenarios that are generated from the spec.</param>
public sealed record ScenarioSource(int Count, ScenarioManifest? Manifest)
{
    /// <summary>Each one's index in the imported set, where they are only a part of it.</summary>
    private int[]? Places { get; init; }

    /// <summary>Where these are held out of a set that has yields: the rest of it, whose curves are like theirs.</summary>
    public ScenarioSource? CurvesToLearnFrom { get; private init; }

    /// <summary>Those that a run gives the losses of.</summary>
    /// <param name="imported">Null for generated scenarios.</param>
    public static async Task<ScenarioSource> OpenAsync(
        RunSpec spec,
        ScenarioSet? imported,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        if (imported is null)
        {
            return new(spec.Scenarios?.Count ?? 0, null);
        }

        ScenarioSource whole = await OpenAsync(imported, blobs, cancellation);
        if (spec.Hedge is not { HasHeldOut: true })
        {
            return whole;
        }

        var (measured, learnt) = HeldOutScenarios.Split(spec, whole.Count);
        return whole.Only(measured) with
        {
            CurvesToLearnFrom = imported.Tenors.Count > 0 ? whole.Only([.. learnt.Order()]) : null,
        };
    }

    public static async Task<ScenarioSource> OpenAsync(
        ScenarioSet imported,
        IBlobStore blobs,
        CancellationToken cancellation
    ) =>
        new(
            imported.Count,
            Envelope.Unpack<ScenarioManifest>((await blobs.ReadAllAsync(imported.Manifest, cancellation)).Span)
        );

    public ScenarioSlice Slice(IEnumerable<int> indices)
    {
        var slice = new ScenarioSlice { Indices = { indices.Select(index => Places?[index] ?? index) } };
        foreach (
            int chunk in Manifest is null
                ? []
                : slice.Indices.Select(index => index / ScenarioSets.ChunkScenarios).Distinct()
        )
        {
            slice.Chunks[chunk] = Manifest!.Chunks[chunk];
        }

        return slice;
    }

    /// <summary>A file's own ids; null when they count from 1.</summary>
    public async Task<List<string>?> ReadIdsAsync(IBlobStore blobs, CancellationToken cancellation)
    {
        if (Manifest is not { Ids.Length: > 0 })
        {
            return Places?.Select(place => $"{place + 1}").ToList();
        }

        using var reader = new StreamReader(await blobs.OpenAsync(Manifest.Ids, cancellation));
        List<string> ids = [];
        while (await reader.ReadLineAsync(cancellation) is { } id)
        {
            ids.Add(id);
        }

        return Places?.Select(place => ids[place]).ToList() ?? ids;
    }

    private ScenarioSource Only(int[] places) => this with { Count = places.Length, Places = places };
}
