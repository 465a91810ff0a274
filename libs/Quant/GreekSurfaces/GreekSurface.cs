using Nestor.Quant.Draws;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// A learned function from any policy of a book, at any date and in any state, to its liability and Greeks. A book's
/// figures are the sums of its policies'. Only a trainer changes one, so threads may share it.
/// </summary>
public sealed class GreekSurface
{
    private const double HiddenGain = 1.2;

    // Of a state network's starting weights: the part that all policies share, and each profile unit's part.
    private const double SharedSpread = 0.2;
    private const double OwnSpread = 0.02;

    private static readonly int[] HiddenUnits = [64, 64, 32];

    private GreekSurface(SurfaceLayout layout)
    {
        Layout = layout;
        Layers = [.. Arrays(layout).Select(array => new FloatRows(array.Shape[0], array.Shape[1]))];
    }

    public SurfaceLayout Layout { get; }

    /// <summary>Those of its <see cref="ProfileNetwork"/>.</summary>
    internal FloatRows[] Layers { get; }

    /// <summary>Each layer's weights, at [input][output].</summary>
    public static IEnumerable<(string Name, int[] Shape)> Arrays(SurfaceLayout layout)
    {
        int[] widths = [PolicyProfile.Features, .. HiddenUnits, StateNetwork.WeightRows(layout) * StateNetwork.Units];
        return widths[1..].Select((outputs, layer) => ($"profile.{layer}", (int[])[widths[layer], outputs]));
    }

    public static GreekSurface From(SurfaceLayout layout, Weights weights)
    {
        var surface = new GreekSurface(layout);
        foreach (var ((name, _), layer) in Arrays(layout).Zip(surface.Layers))
        {
            Array.ConvertAll(weights[name].Values, weight => (float)weight).CopyTo(layer.All);
        }

        return surface;
    }

    /// <summary>Every policy starts with much the same state network, whose outputs are 0.</summary>
    public static GreekSurface Untrained(SurfaceLayout layout, KeyedRandom random)
    {
        var surface = new GreekSurface(layout);
        foreach (FloatRows layer in surface.Layers[..^1])
        {
            Scatter(layer.All, HiddenGain / Math.Sqrt(layer.Count), random);
        }

        FloatRows last = surface.Layers[^1];
        int ofInputs = layout.Inputs * StateNetwork.Units;
        for (int row = 0; row < last.Count; row++)
        {
            Scatter(last[row][..ofInputs], row == 0 ? SharedSpread : OwnSpread, random);
        }

        return surface;
    }

    public Weights ToWeights() =>
        Weights.Of(
            Arrays(Layout)
                .Zip(Layers, (array, layer) =>
                {
                    double[] values = Array.ConvertAll(layer.All.ToArray(), weight => (double)weight);
                    return (array.Name, new WeightArray(array.Shape, values, SinglePrecision: true));
                })
        );

    /// <summary>The surface whose weights lie some share of the way to another's.</summary>
    public GreekSurface Towards(GreekSurface other, double share)
    {
        var between = new GreekSurface(Layout);
        foreach (var (place, layer) in between.Layers.Index())
        {
            for (int i = 0; i < layer.All.Length; i++)
            {
                float start = Layers[place].All[i];
                layer.All[i] = start + ((float)share * (other.Layers[place].All[i] - start));
            }
        }

        return between;
    }

    internal GreekSurface Copy() => From(Layout, ToWeights());

    private static void Scatter(Span<float> weights, double standardDeviation, KeyedRandom random)
    {
        foreach (ref float weight in weights)
        {
            weight = (float)(standardDeviation * Math.Sqrt(3) * ((2 * random.Uniform()) - 1));
        }
    }
}
