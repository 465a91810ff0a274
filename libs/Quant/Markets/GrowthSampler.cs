using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>Draws a market's growth and discount factors for a batch of paths. It knows nothing of contracts.</summary>
internal abstract unsafe class GrowthSampler<V>
    where V : unmanaged, ILanes<V>
{
    private readonly LaneBuffer<V> discounts = new(Batch.Block);

    protected GrowthSampler(DiscountCurve curve) => discounts.Floats.Fill((float)curve.OverPeriod);

    /// <summary>Each path's discount factor over each of the steps last sampled, at [step × ways + way].</summary>
    public V* Discounts => discounts.Start;

    /// <summary>
    /// Where to write the index's own standard normal at each step, in the same way; null for nowhere.
    /// </summary>
    public V* Shocks { get; set; }

    /// <summary>With the shocks, where a lognormal market writes the volatility that multiplies each.</summary>
    public V* Volatilities { get; set; }

    /// <summary>Starts each lane from its market state, at [number × <see cref="Batch.Ways"/> + way].</summary>
    public abstract void Start(V* states, int ways);

    /// <summary>Draws each lane's state at time 0 of an outer scenario, laid out as for <see cref="Start"/>.</summary>
    public abstract void DrawInitialStates(PathStreams<V> streams, V* states, int ways);

    /// <summary>
    /// Advances by an even number of steps, at most <see cref="Batch.Steps"/>, and writes each step's growth at
    /// [step × ways + way]. The other outputs may be null, and states come with no other.
    /// </summary>
    /// <param name="mirror">For the growth of the antithetic path: the same regimes, with the normals negated.</param>
    /// <param name="states">
    /// For the market state at each step's end. Its numbers lie <see cref="Batch.Block"/> vectors apart.
    /// </param>
    /// <param name="innovations">
    /// For the variance that each step realised or foretold, less what was expected just before it. Any figure whose
    /// mean is then 0 will do, for both paths of a pair. </param>
    public abstract void Sample(
        PathStreams<V> streams,
        V* growth,
        V* mirror,
        V* states,
        V* innovations,
        int steps,
        int ways
    );

    /// <summary>
    /// The later steps that a change in the variance counts for. A liability's curvature lasts only a few.
    /// </summary>
    /// <param name="kept">The share of the change that each step passes on.</param>
    protected static double Lasting(double kept) => kept < 0.75 ? kept / (1 - kept) : 3;
}
