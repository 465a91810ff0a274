using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// The law of a <see cref="CapitalMarket"/>'s indices, and of their correlation with the rate's shock.
/// </summary>
public abstract class IndexModel
{
    public abstract IReadOnlyList<string> Names { get; }

    /// <summary>A market of one index with about the volatility of a mix of these.</summary>
    /// <param name="rate">Flat, for a period.</param>
    public abstract Market Proxy(double[] exposures, double rate);

    /// <summary>The same indices in a real world that departs from this one.</summary>
    internal abstract IndexModel Under(MarketStress stress);

    /// <summary>Of a period's log returns. The last row and column are of the rate's standard normal shock.</summary>
    internal abstract double[,] Covariances();

    /// <summary>Whether an index's real-world growth is the short rate's times what its sampler draws.</summary>
    internal abstract bool DriftsWithRate { get; }

    /// <param name="randomRates">Whether the rate's shocks are drawn too.</param>
    internal abstract IndexSampler<V> Sampler<V>(ProbabilityMeasure measure, bool randomRates)
        where V : unmanaged, ILanes<V>;
}

/// <summary>
/// Draws <see cref="Batch.Steps"/> periods at a time for one vector of paths. Under the risk-neutral measure a growth
/// is the discounted one, whose mean is 1. Each figure lies at [index × steps + step].
/// </summary>
internal abstract unsafe class IndexSampler<V>(int indices)
    where V : unmanaged, ILanes<V>
{
    public const int Steps = Batch.Steps;

    private readonly LaneBuffer<V> growth = new(indices * Steps);
    private readonly LaneBuffer<V> mirrorGrowth = new(indices * Steps);
    private readonly LaneBuffer<V> shocks = new(indices * Steps);
    private readonly LaneBuffer<V> volatilities = new(indices * Steps);
    private readonly LaneBuffer<V> rateShocks = new(Steps);
    private readonly LaneBuffer<V> states = new(MarketState.Capacity * Batch.Block);

    public PathStreams<V> Streams { get; } = new();

    public V* Growth => growth.Start;

    /// <summary>That of the antithetic path, whose shocks are negated. Only the risk-neutral measure has it.</summary>
    public V* MirrorGrowth => mirrorGrowth.Start;

    /// <summary>The standard normal Z behind each growth.</summary>
    public V* Shocks => shocks.Start;

    /// <summary>The σ that multiplies it. The log of the growth then has the derivative Z − σ in σ.</summary>
    public V* Volatilities => volatilities.Start;

    /// <summary>At [step]. They are 0 unless rates are random.</summary>
    public V* RateShocks => rateShocks.Start;

    /// <summary>
    /// The market's state, whose numbers lie <see cref="Batch.Ways"/> vectors apart at the start. In the real world it
    /// then holds each step's, whose numbers lie <see cref="Batch.Block"/> apart.
    /// </summary>
    public V* States => states.Start;

    /// <summary>Draws the states at date 0 of outer scenarios, once the streams have started.</summary>
    public virtual void DrawInitialStates() { }

    /// <summary>Starts each path from its state.</summary>
    public virtual void Start() { }

    public abstract void Sample();
}
