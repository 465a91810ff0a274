using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// The law of the risk factors, with every figure per period. Beside their growth, a market has a
/// <see cref="MarketState"/>, which is what a hedger knows at a date.
/// </summary>
/// <param name="Rate">The risk-free rate, continuously compounded.</param>
public abstract record Market(double Rate)
{
    /// <summary>The numbers in its state, from 1 to <see cref="MarketState.Capacity"/>.</summary>
    public virtual int StateSize => 1;

    public DiscountCurve Curve => new(Rate);

    /// <summary>
    /// The correlation of the index's shock with its own normal, which is the part that its variance does not share.
    /// </summary>
    public virtual double OwnShare => 1;

    /// <summary>The spread of a period's log return, for scaling.</summary>
    public abstract double TypicalVolatility { get; }

    /// <summary>The degree of polynomial in <see cref="StateCoordinate"/> that a value needs.</summary>
    public abstract int StateDegree { get; }

    /// <summary>The first number of the state on a bounded scale, near 0 where it is typical.</summary>
    public abstract double StateCoordinate(double state);

    /// <summary>The state at a date about which nothing has been observed.</summary>
    public abstract MarketState PriorState(int period);

    /// <summary>The state after seeing one more growth factor and nothing else.</summary>
    public abstract MarketState Filter(MarketState state, double growth);

    internal abstract GrowthSampler<V> Sampler<V>(ProbabilityMeasure measure)
        where V : unmanaged, ILanes<V>;
}

public enum ProbabilityMeasure
{
    RealWorld,
    RiskNeutral,
}
