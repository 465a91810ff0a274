using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Hedging;

/// <summary>
/// Pathwise deltas from fresh inner paths at each scenario and date. With two samples or more it also gives the
/// estimate from each half of them, which is how a run measures its own inner noise.
/// </summary>
public sealed class SimulatedDeltas : IDeltaSource
{
    private readonly InnerKernel kernel;
    private readonly InnerSampling sampling;
    private readonly CancellationToken cancellation;
    private SampleSums[] first = [];
    private SampleSums[] second = [];

    /// <param name="values">Whether <see cref="Values"/> is wanted.</param>
    public SimulatedDeltas(
        PricingModel model,
        StreamKey key,
        InnerSampling sampling,
        VectorWidth width,
        bool values,
        CancellationToken cancellation,
        ControlVariate? control = null
    )
    {
        this.sampling = sampling;
        this.cancellation = cancellation;
        kernel = InnerKernel.Create(model, key, sampling.Antithetic, values, width, control);
        kernel.SkipsEmptyFunds = true;
    }

    public int Estimates => EstimatesFor(sampling);

    public long PathSteps => kernel.PathSteps;

    public static int EstimatesFor(InnerSampling sampling) => sampling.Samples > 1 ? 3 : 1;

    /// <summary>The liability at each of the last nodes whose fund is not empty, from the same paths.</summary>
    internal double[] Values() => [.. first.Zip(second, (a, b) => (a.Value + b.Value) / sampling.Samples)];

    [MethodImpl(AggressiveOptimization)]
    public void Fill(ValuationNodes nodes, double[][] deltas)
    {
        int count = nodes.Scenarios.Length;
        int samples = sampling.Samples;
        int half = samples / 2;
        if (first.Length != count)
        {
            first = new SampleSums[count];
            second = new SampleSums[count];
        }

        kernel.Simulate(nodes, half, samples - half, second, cancellation);
        double[] whole = deltas[0];
        if (half == 0)
        {
            for (int i = 0; i < count; i++)
            {
                whole[i] = second[i].Delta;
            }

            return;
        }

        kernel.Simulate(nodes, 0, half, first, cancellation);
        for (int i = 0; i < count; i++)
        {
            whole[i] = (first[i].Delta + second[i].Delta) / samples;
            deltas[1][i] = first[i].Delta / half;
            deltas[2][i] = second[i].Delta / (samples - half);
        }
    }
}
