using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// The law of one equity index, with every figure per period. Beside the index, a market has one number of
/// state, which is what a hedger knows at a date: under regime switching, the chance of being in regime 2,
/// and under Heston the variance.
/// </summary>
/// <param name="Rate">The risk-free rate, continuously compounded.</param>
public abstract record Market(double Rate)
{
    /// <summary>The spread of a period's log return, for scaling.</summary>
    public abstract double TypicalVolatility { get; }

    /// <summary>The degree of polynomial in <see cref="StateCoordinate"/> that a value needs.</summary>
    public abstract int StateDegree { get; }

    /// <summary>The state on a bounded scale, near 0 where it is typical.</summary>
    public abstract double StateCoordinate(double state);

    /// <summary>The state at a date about which nothing has been observed.</summary>
    public abstract double PriorState(int period);

    /// <summary>The state after seeing one more growth factor and nothing else.</summary>
    public abstract double Filter(double state, double growth);

    /// <summary>Draws growth factors, each multiplied by <paramref name="scale"/>.</summary>
    internal abstract GrowthSampler<V> Sampler<V>(ProbabilityMeasure measure, double scale)
        where V : unmanaged, ILanes<V>;
}

public enum ProbabilityMeasure
{
    RealWorld,
    RiskNeutral,
}
