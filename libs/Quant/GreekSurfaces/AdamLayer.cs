using System.Numerics;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>Updates one layer's weights by Adam (Kingma and Ba 2015), and draws them towards an anchor.</summary>
internal sealed class AdamLayer(FloatRows weights, FloatRows anchor)
{
    // The shares of the gradient's mean and mean square that a step keeps.
    private const float MeanKept = 0.95f;
    private const float SquareKept = 0.99f;

    private readonly FloatRows mean = new(weights.Count, weights.Length);
    private readonly FloatRows square = new(weights.Count, weights.Length);

    /// <summary>The share of the mean square that is still its starting 0.</summary>
    private double unfilled = 1;

    /// <summary>The caller fills it before each step.</summary>
    public FloatRows Gradient { get; } = new(weights.Count, weights.Length);

    /// <param name="pull">The share of each weight's gap to its anchor that is closed.</param>
    [MethodImpl(AggressiveOptimization)]
    public unsafe void Step(double learningRate, float pull)
    {
        unfilled *= SquareKept;
        float rate = (float)(learningRate * Math.Sqrt(1 - unfilled));

        // It keeps the moments of an input that is always 0 from becoming denormal, which is slow.
        var leastSlope = new Vector<float>(1e-15f);
        var leastSpread = new Vector<float>(1e-5f);
        Vector<float>* weight = weights.VectorsOf(0);
        Vector<float>* anchors = anchor.VectorsOf(0);
        Vector<float>* slopes = Gradient.VectorsOf(0);
        Vector<float>* means = mean.VectorsOf(0);
        Vector<float>* squares = square.VectorsOf(0);
        for (int i = 0, vectors = weights.Count * weights.Vectors; i < vectors; i++)
        {
            Vector<float> slope = slopes[i] + leastSlope;
            means[i] += (slope - means[i]) * (1 - MeanKept);
            squares[i] += ((slope * slope) - squares[i]) * (1 - SquareKept);
            Vector<float> move = means[i] * rate / (Vector.SquareRoot(squares[i]) + leastSpread);
            weight[i] -= move + ((weight[i] - anchors[i]) * pull);
        }
    }
}
