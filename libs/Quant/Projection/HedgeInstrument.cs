using Nestor.Quant.Markets;

namespace Nestor.Quant.Projection;

/// <summary>Something that a hedge holds against one risk factor, financed at the short rate.</summary>
/// <param name="Cost">The share of each trade's value that is lost.</param>
public abstract record HedgeInstrument(RiskFactor Factor, double Cost)
{
    /// <summary>The money to hold for each unit of the liability's sensitivity to the factor.</summary>
    public virtual double HeldPerUnit => 1;

    /// <summary>Its growth from a date to the next in each scenario, as a padded column.</summary>
    public abstract ReadOnlySpan<double> Growth(ScenarioBlock block, int period);
}

/// <param name="Place">Among the market's indices.</param>
public sealed record EquityIndex(RiskFactor Factor, int Place, double Cost) : HedgeInstrument(Factor, Cost)
{
    /// <summary>The delta hedge of a market of one index.</summary>
    public static IReadOnlyList<HedgeInstrument> Alone(double cost) => [new EquityIndex(RiskFactor.Index, 0, cost)];

    public override ReadOnlySpan<double> Growth(ScenarioBlock block, int period) => block.Growth(period + 1, Place);
}

/// <summary>The bond of a key rate's maturity, which is bought afresh at each date.</summary>
/// <param name="Periods">The same maturity, in periods.</param>
public sealed record ZeroCouponBond(double Years, int Periods, double Cost)
    : HedgeInstrument(RiskFactor.KeyRate(Years), Cost)
{
    /// <summary>Each unit of money in it has a rho of −years / 10,000.</summary>
    public override double HeldPerUnit => -10_000 / Years;

    public override ReadOnlySpan<double> Growth(ScenarioBlock block, int period) =>
        block.Rates!.BondGrowth(period, Periods);
}
