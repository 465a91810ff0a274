using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>What an agent is not shown. Stored strategies depend on these values.</summary>
[Flags]
public enum Withheld
{
    None = 0,

    /// <summary>The delta, and with it the gamma.</summary>
    Delta = 1,
    Liability = 2,

    /// <summary>
    /// The regime or the variance. The delta and the liability are then those of the state filtered from past returns.
    /// </summary>
    Regime = 4,
}

/// <summary>A contract to hedge, with what the hedger knows and pays.</summary>
/// <param name="Cost">The share of each trade's value that is lost.</param>
public sealed record HedgingProblem(
    PricingModel Model,
    ILiabilityModel Liability,
    double Cost,
    Withheld Withheld = Withheld.None
)
{
    public int Term => Model.Contract.Term;

    /// <summary>The liability at issue.</summary>
    public double IssueValue { get; } = Liability.At(Model.Today).Value;

    /// <summary>The volatility of a period's return. It has a floor, so that it can serve as a unit.</summary>
    public double Volatility { get; } = Math.Max(Model.Market.TypicalVolatility, 0.002);

    /// <summary>
    /// About the spread of a well-hedged loss, in which losses are of order 1 for any premium, term and market.
    /// </summary>
    public double LossUnit =>
        0.04 * Volatility * Math.Sqrt(Term) * Math.Max(Model.Contract.Premium, Model.Contract.Guarantee);

    public double Discount(int period) => Model.Market.Curve.Discount(period);
}
