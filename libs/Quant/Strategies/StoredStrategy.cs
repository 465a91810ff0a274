using Nestor.Quant.Metamodels;

namespace Nestor.Quant.Strategies;

/// <summary>All that it takes to follow a strategy, as one set of arrays.</summary>
/// <param name="Withheld">What it was made without, and must be followed without.</param>
/// <param name="Untrained">An agent as it was before its first update.</param>
/// <param name="Surface">The delta surface that informed it; null for the exact engine.</param>
public sealed record StoredStrategy(Strategy Strategy, Withheld Withheld, Agent? Untrained, Weights? Surface)
{
    public const string SurfacePrefix = "surface.";

    private const string WithheldArray = "withheld";
    private const string UntrainedPrefix = "untrained.";

    public static StoredStrategy From(Weights all)
    {
        Weights own = Weights.Of(
            all.Where(array =>
                    array.Key.Split('.')[0] + '.' is not (SurfacePrefix or UntrainedPrefix)
                    && array.Key != WithheldArray
                )
                .Select(array => (array.Key, array.Value))
        );
        return new StoredStrategy(
            own.ContainsKey(BandRule.WidthArray)
                ? new BandRule(own.Scalar(BandRule.RatioArray), own.Scalar(BandRule.WidthArray))
                : new Agent(own),
            (Withheld)all.Scalar(WithheldArray),
            Under(UntrainedPrefix) is { } start ? new Agent(start) : null,
            Under(SurfacePrefix)
        );

        Weights? Under(string prefix) =>
            Weights.Of(
                all.Where(array => array.Key.StartsWith(prefix, StringComparison.Ordinal))
                    .Select(array => (array.Key[prefix.Length..], array.Value))
            )
                is { Count: > 0 } found
                ? found
                : null;
    }

    /// <param name="agent">Null for a band.</param>
    /// <param name="surface">The shape of its coefficients, if there is one.</param>
    public static IEnumerable<(string Name, int[] Shape)> Arrays(AgentShape? agent, int[]? surface) =>
        [
            (WithheldArray, [1]),
            .. agent
                ?.Arrays()
                .Append((Name: Agent.LeewayArray, Shape: [1]))
                .SelectMany(array => new[] { array, (UntrainedPrefix + array.Name, array.Shape) })
                ?? [(BandRule.RatioArray, [1]), (BandRule.WidthArray, [1])],
            .. surface is null
                ? []
                : new[]
                {
                    (SurfacePrefix + DeltaSurface.Deltas, surface),
                    (SurfacePrefix + DeltaSurface.Values, surface),
                },
        ];

    public Weights ToWeights() =>
        Weights.Of([
            (WithheldArray, new WeightArray([1], [(int)Withheld])),
            .. new[]
            {
                ("", Strategy.Weights),
                (UntrainedPrefix, Untrained?.Weights),
                (SurfacePrefix, Surface),
            }.SelectMany(part => (part.Item2 ?? []).Select(array => (part.Item1 + array.Key, array.Value))),
        ]);
}
