using System.Numerics;

namespace Nestor.Quant.Exact;

/// <summary>The expectation of a function on a grid after one normal step.</summary>
internal sealed class NormalConvolution
{
    private readonly double[] weights;

    public NormalConvolution(double mean, double deviation, double step)
    {
        // The upper end goes σ² further, since the function may grow like e^x.
        FirstOffset = (int)Math.Floor((mean - (LogGrid.Reach * deviation)) / step) - 2;
        LastOffset = (int)Math.Ceiling((mean + ((LogGrid.Reach + deviation) * deviation)) / step) + 2;
        weights = new double[LastOffset - FirstOffset + 1];
        double centre = (mean / step) - FirstOffset;
        double spread = deviation / step;
        if (spread >= 1)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                weights[k] = Math.Exp(-0.5 * (k - centre) * (k - centre) / (spread * spread));
            }
        }
        else
        {
            // A density narrower than a step falls between nodes, so integrate the cubic interpolant against it.
            for (double z = -6; z <= 6; z += 1.0 / 16)
            {
                double position = centre + (z * spread);
                double x = position - (int)position;
                double density = Math.Exp(-z * z / 2);
                for (int k = 0; k < 4; k++)
                {
                    weights[(int)position - 1 + k] +=
                        density * Stencil.Cubic(x, k == 0 ? 1 : 0, k == 1 ? 1 : 0, k == 2 ? 1 : 0, k == 3 ? 1 : 0);
                }
            }
        }

        double total = weights.Sum();
        weights = [.. weights.Select(w => w / total)];
    }

    /// <summary>The nodes that an output reads, relative to its own.</summary>
    public int FirstOffset { get; }

    /// <inheritdoc cref="FirstOffset"/>
    public int LastOffset { get; }

    /// <summary>output[i] = Σ weight[k] × input[i + k], summed in the order of k whatever the vector width.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        int n = Vector<double>.Count;
        int i = 0;
        for (; i + (6 * n) <= output.Length; i += 6 * n)
        {
            ref double x = ref Unsafe.AsRef(in input.Slice(i, weights.Length - 1 + (6 * n))[0]);
            Vector<double> a = default;
            Vector<double> b = default;
            Vector<double> c = default;
            Vector<double> d = default;
            Vector<double> e = default;
            Vector<double> f = default;
            foreach (double weight in weights)
            {
                var w = new Vector<double>(weight);
                a += w * Vector.LoadUnsafe(ref x);
                b += w * Vector.LoadUnsafe(ref x, (nuint)n);
                c += w * Vector.LoadUnsafe(ref x, (nuint)(2 * n));
                d += w * Vector.LoadUnsafe(ref x, (nuint)(3 * n));
                e += w * Vector.LoadUnsafe(ref x, (nuint)(4 * n));
                f += w * Vector.LoadUnsafe(ref x, (nuint)(5 * n));
                x = ref Unsafe.Add(ref x, 1);
            }

            a.CopyTo(output[i..]);
            b.CopyTo(output[(i + n)..]);
            c.CopyTo(output[(i + (2 * n))..]);
            d.CopyTo(output[(i + (3 * n))..]);
            e.CopyTo(output[(i + (4 * n))..]);
            f.CopyTo(output[(i + (5 * n))..]);
        }

        for (; i < output.Length; i++)
        {
            double sum = 0;
            for (int k = 0; k < weights.Length; k++)
            {
                sum += weights[k] * input[i + k];
            }

            output[i] = sum;
        }
    }
}
