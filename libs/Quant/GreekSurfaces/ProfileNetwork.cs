using System.Numerics.Tensors;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// The larger network that takes <see cref="PolicyProfile"/>s to the weights of a <see cref="StateNetwork"/>: a
/// hypernetwork (Ha, Dai and Le 2017). It runs once for a policy and a date, and serves every scenario.
/// </summary>
/// <param name="layers">Each at [input][output]. A layer's first input is always 1, which gives it its biases.</param>
/// <param name="batch">How many profiles it is given at a time.</param>
internal sealed class ProfileNetwork(FloatRows[] layers, int batch)
{
    /// <summary>At [profile][unit]: each layer's inputs, and last the outputs.</summary>
    private readonly FloatRows[] values =
    [
        .. layers.Select(layer => new FloatRows(batch, layer.Count)),
        new FloatRows(batch, layers[^1].Length),
    ];

    /// <summary>The derivative of each hidden layer's activation.</summary>
    private readonly FloatRows[] slopes = [.. layers[..^1].Select(layer => new FloatRows(batch, layer.Length))];

    private FloatRows[]? byValues;
    private FloatRows[]? transposes;

    /// <summary>A row for each profile, which the caller fills.</summary>
    public FloatRows Profiles => values[0];

    public FloatRows WeightsOf(int profile) =>
        values[^1].Reshape(profile, 0, values[^1].Length / StateNetwork.Units, StateNetwork.Units);

    [MethodImpl(AggressiveOptimization)]
    public void Run()
    {
        for (int layer = 0; layer < layers.Length; layer++)
        {
            values[layer + 1].SetProduct(values[layer].AsIs, layers[layer]);
            if (layer < slopes.Length)
            {
                Activate(values[layer + 1], slopes[layer]);
            }
        }
    }

    /// <summary>From a loss's gradient in the last run's outputs, writes that in each layer.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void RunBack(FloatRows byOutputs, FloatRows[] byLayers)
    {
        byValues ??= [.. slopes.Select(rows => new FloatRows(batch, rows.Length))];
        transposes ??= [.. layers.Select(layer => new FloatRows(layer.Length, layer.Count))];
        for (int layer = layers.Length - 1; layer > 0; layer--)
        {
            byLayers[layer].SetProduct(values[layer].Transposed, byOutputs);
            transposes[layer].SetTranspose(layers[layer]);
            byValues[layer - 1].SetProduct(byOutputs.AsIs, transposes[layer]);
            byOutputs = byValues[layer - 1];
            TensorPrimitives.Multiply(byOutputs.All, slopes[layer - 1].All, byOutputs.All);
        }

        byLayers[0].SetProduct(values[0].Transposed, byOutputs);
    }

    /// <summary>The first unit is held at 1, for the next layer's biases.</summary>
    private static void Activate(in FloatRows units, in FloatRows slopes)
    {
        SmoothRamp.Apply(units, slopes);
        for (int row = 0; row < units.Count; row++)
        {
            units[row][0] = 1;
            slopes[row][0] = 0;
        }
    }
}
