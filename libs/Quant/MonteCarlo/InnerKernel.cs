using Nestor.Quant.Draws;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MonteCarlo;

/// <summary>
/// Sums over samples, formed in their order, of the discounted cash flows and of their pathwise dollar delta.
/// A sample is one path, or the mean of an antithetic pair.
/// </summary>
public record struct SampleSums(double Value, double ValueSquares, double Delta, double DeltaSquares);

/// <summary>The inner simulation. An instance owns its buffers, so each thread needs its own.</summary>
public abstract class InnerKernel
{
    /// <summary>Steps computed so far: a pair counts as two paths, and the lanes that pad a vector as none.</summary>
    public long PathSteps { get; protected set; }

    /// <summary>
    /// Whether to leave the sums of an empty fund at zero. It no longer depends on the index, so that is its delta.
    /// </summary>
    public bool SkipsEmptyFunds { get; set; }

    /// <summary>Also takes each sample of a single node, with its fees; null for a kernel that needs neither.</summary>
    public SampleBatches? Batches { get; set; }

    /// <param name="values">False sums the deltas alone, which is faster, and skips empty funds.</param>
    public static InnerKernel Create(
        PricingModel model,
        StreamKey key,
        bool antithetic,
        bool values,
        VectorWidth width,
        ControlVariate? control = null
    ) =>
        width switch
        {
            VectorWidth.Bits512 => new InnerKernel<Lanes512>(model, key, antithetic, values, control),
            VectorWidth.Bits256 => new InnerKernel<Lanes256>(model, key, antithetic, values, control),
            _ => new InnerKernel<Lanes128>(model, key, antithetic, values, control),
        };

    /// <summary>
    /// Goes on with another contract in the same market. A kernel for each policy would be slow, since its buffers are
    /// pinned, and only a full collection frees those.
    /// </summary>
    public abstract void SwitchTo(PricingModel model, StreamKey key, bool values, ControlVariate? control);

    /// <summary>
    /// Sums the samples numbered from <paramref name="first"/> at every node. Nodes share vectors, so that
    /// even one sample each fills the lanes.
    /// </summary>
    public abstract void Simulate(
        ValuationNodes nodes,
        int first,
        int samples,
        Span<SampleSums> sums,
        CancellationToken cancellation
    );

    /// <summary>The same for a single node.</summary>
    public SampleSums Simulate(ValuationNodes node, int first, int samples, CancellationToken cancellation)
    {
        Span<SampleSums> sums = [default];
        Simulate(node, first, samples, sums, cancellation);
        return sums[0];
    }
}
