using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MultiFactor;

/// <summary>A policy that is valued on the same paths as some others.</summary>
/// <param name="Part">Which of the group's parts it counts towards, from 0.</param>
/// <param name="Control">Null for no control variate.</param>
public sealed record GroupMember(PricingModel Model, ValuationPoint Point, int Part, ControlVariate? Control = null);

/// <summary>
/// The sums of some policies that share their paths. Their errors are correlated, so the totals of each part and of the
/// whole are formed path by path, before they are squared.
/// </summary>
public sealed record GroupSums(FigureSums[] Members, FigureSums[] Parts, FigureSums Whole, SampleBatches Batches);

/// <summary>
/// The inner simulation of a <see cref="CapitalMarket"/>. An instance owns its buffers, so each thread needs its own.
/// </summary>
public abstract class FactorKernel
{
    /// <summary>
    /// Each policy's steps so far: a pair counts as two paths, and the lanes that pad a vector as none.
    /// </summary>
    public long PathSteps { get; internal set; }

    /// <param name="longestTerm">Of the policies that it will be given.</param>
    public static FactorKernel Create(
        CapitalMarket market,
        GreekSet greeks,
        InnerSampling sampling,
        int longestTerm,
        VectorWidth width
    ) =>
        width switch
        {
            VectorWidth.Bits512 => new FactorKernel<Lanes512>(market, greeks, sampling, longestTerm),
            VectorWidth.Bits256 => new FactorKernel<Lanes256>(market, greeks, sampling, longestTerm),
            _ => new FactorKernel<Lanes128>(market, greeks, sampling, longestTerm),
        };

    /// <summary>
    /// Sums the samples numbered from <paramref name="first"/>, on the curve that today's forwards give.
    /// </summary>
    /// <param name="members">All at one date, in one state of the market.</param>
    public abstract GroupSums ValueTogether(
        IReadOnlyList<GroupMember> members,
        StreamKey key,
        int first,
        int samples,
        CancellationToken cancellation
    );

    /// <summary>A valuer of one policy along outer scenarios. Its sensitivities follow the kernel's Greeks.</summary>
    public abstract ILiabilityValuer ValuerOf(
        PricingModel model,
        StreamKey key,
        ControlVariate? control,
        CancellationToken cancellation
    );
}

internal sealed class FactorKernel<V>(CapitalMarket market, GreekSet greeks, InnerSampling sampling, int longestTerm)
    : FactorKernel
    where V : unmanaged, ILanes<V>
{
    public CapitalMarket Market => market;

    public GreekSet Greeks => greeks;

    public InnerSampling Sampling => sampling;

    public MarketPaths<V> Paths { get; } = new(market, longestTerm, greeks.HasVega, sampling.Antithetic);

    public Workspace<V> Work { get; } = new(longestTerm);

    public override GroupSums ValueTogether(
        IReadOnlyList<GroupMember> members,
        StreamKey key,
        int first,
        int samples,
        CancellationToken cancellation
    )
    {
        var group = new GroupValuation<V>(this, market, members);
        for (int done = 0; done < samples; done += V.Count)
        {
            cancellation.ThrowIfCancellationRequested();
            group.AddSamples(key, first + done, Math.Min(V.Count, samples - done));
        }

        return group.Sums;
    }

    public override ILiabilityValuer ValuerOf(
        PricingModel model,
        StreamKey key,
        ControlVariate? control,
        CancellationToken cancellation
    ) => new FactorValuer<V>(this, new PolicyPaths<V>(model, market, greeks, control), key, cancellation);
}
