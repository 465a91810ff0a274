using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// Pathwise sensitivities from fresh inner paths at each node. With two samples or more it also gives the estimate from
/// each half of them, which is how a run measures its own inner noise.
/// </summary>
/// <param name="kernel">Must pair its paths if the sampling does, and find values if liabilities are wanted.</param>
public sealed class MonteCarloValuer(InnerKernel kernel, InnerSampling sampling, CancellationToken cancellation)
    : ILiabilityValuer
{
    /// <summary>The whole, and its two halves.</summary>
    public const int WithHalves = 3;

    private SampleSums[] firstHalf = [];
    private SampleSums[] secondHalf = [];

    public int Estimates => EstimatesFor(sampling);

    public static int EstimatesFor(InnerSampling sampling) => sampling.Samples > 1 ? WithHalves : 1;

    [MethodImpl(AggressiveOptimization)]
    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        int count = nodes.Count;
        int samples = sampling.Samples;
        int half = samples / 2;
        if (firstHalf.Length != count)
        {
            firstHalf = new SampleSums[count];
            secondHalf = new SampleSums[count];
        }

        kernel.Simulate(nodes, half, samples - half, secondHalf, cancellation);
        Span<double> whole = found[RiskFactor.Index];
        if (half == 0)
        {
            for (int i = 0; i < count; i++)
            {
                whole[i] = secondHalf[i].Delta;
            }
        }
        else
        {
            kernel.Simulate(nodes, 0, half, firstHalf, cancellation);
            Span<double> first = found[RiskFactor.Index, 1];
            Span<double> second = found[RiskFactor.Index, 2];
            for (int i = 0; i < count; i++)
            {
                whole[i] = (firstHalf[i].Delta + secondHalf[i].Delta) / samples;
                first[i] = firstHalf[i].Delta / half;
                second[i] = secondHalf[i].Delta / (samples - half);
            }
        }

        Span<double> liability = found.Liability;
        for (int i = 0; i < count && !liability.IsEmpty; i++)
        {
            liability[i] = (firstHalf[i].Value + secondHalf[i].Value) / samples;
            if (half > 0)
            {
                found.LiabilityUnder(1)[i] = firstHalf[i].Value / half;
                found.LiabilityUnder(2)[i] = secondHalf[i].Value / (samples - half);
            }
        }
    }
}
