using System.Numerics.Tensors;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// The small network that takes a policy's states at one date to its figures. It has one hidden layer, and a
/// <see cref="ProfileNetwork"/> gives it weights for that policy and date. It is what runs in every scenario.
/// </summary>
/// <param name="nodes">How many states it is given at a time.</param>
/// <param name="learns">Whether it will be run back.</param>
internal sealed class StateNetwork(SurfaceLayout layout, int nodes, bool learns = false)
{
    public const int Units = 16;

    private readonly FloatRows hidden = new(Units, nodes);

    // Only training needs these.
    private readonly FloatRows slopes = new(learns ? Units : 0, nodes);
    private readonly FloatRows byHidden = new(learns ? Units : 0, nodes);
    private readonly FloatRows byNode = new(learns ? FloatRows.Padded(nodes) : 0, Units);

    public FloatRows Outputs { get; } = new(layout.Outputs, nodes);

    /// <summary>Its weights are a row over the units for each input, and then one for each output.</summary>
    public static int WeightRows(SurfaceLayout layout) => layout.Inputs + layout.Outputs;

    [MethodImpl(AggressiveOptimization)]
    public void Run(in FloatRows weights, in FloatRows inputs)
    {
        hidden.SetProduct(weights.Transposed, inputs);
        if (learns)
        {
            SmoothRamp.Apply(hidden, slopes);
        }
        else
        {
            SmoothRamp.Apply(hidden);
        }

        Outputs.SetProduct(weights.Slice(inputs.Count, Outputs.Count).AsIs, hidden);
    }

    /// <summary>From a loss's gradient in the last run's outputs, writes that in the weights.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void RunBack(in FloatRows weights, in FloatRows inputs, in FloatRows byOutputs, in FloatRows byWeights)
    {
        byNode.SetTranspose(hidden);
        byWeights.Slice(inputs.Count, Outputs.Count).SetProduct(byOutputs.AsIs, byNode);
        byHidden.SetProduct(weights.Slice(inputs.Count, Outputs.Count).Transposed, byOutputs);
        TensorPrimitives.Multiply(byHidden.All, slopes.All, byHidden.All);
        byNode.SetTranspose(byHidden);
        byWeights.Slice(0, inputs.Count).SetProduct(inputs.AsIs, byNode);
    }
}
