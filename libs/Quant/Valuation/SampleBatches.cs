using System.Numerics.Tensors;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Valuation;

/// <summary>
/// A valuation's figures, summed over its policies in each of some batches of its samples. The batches are independent,
/// so they give the error of any sum or difference of figures that share their random numbers.
/// </summary>
/// <param name="figures">Those of <see cref="MultiFactor.Figures"/>. The fees' present value comes after them.</param>
public sealed class SampleBatches(int figures)
{
    /// <summary>So many give a standard error to about an eighth of itself.</summary>
    private const int Count = 32;

    /// <summary>At [figure][batch].</summary>
    public double[] Sums { get; } = new double[(figures + 1) * Count];

    /// <summary>The place of the fees among the figures.</summary>
    public int Fees => figures;

    /// <param name="sample">Its number, from 0.</param>
    [MethodImpl(AggressiveInlining)]
    public void Add(int figure, int sample, double value) => Sums[(figure * Count) + (sample % Count)] += value;

    public void Add(ReadOnlySpan<double> sums) => TensorPrimitives.Add(Sums, sums, Sums);

    /// <param name="samples">How many each policy has had; 0 for one exact figure.</param>
    public SampledFigure Mean(int figure, int samples)
    {
        double[] sums = Sums[(figure * Count)..((figure + 1) * Count)];
        double mean = sums.Sum() / Math.Max(samples, 1);
        int batches = Math.Min(samples, Count);
        double TermOf(int batch)
        {
            int size = (samples + Count - 1 - batch) / Count;
            return (sums[batch] - (size * mean)) * batches / samples;
        }

        return new SampledFigure(mean, [.. Enumerable.Range(0, batches).Select(TermOf)]);
    }
}
