using Nestor.Quant.Markets;

namespace Nestor.Quant.Annuities;

/// <summary>Which derivative the hedger holds.</summary>
public enum DeltaKind
{
    /// <summary>The true hedge ratio: a bump of the invested fund, with the response of later lapses.</summary>
    Total,

    /// <summary>
    /// Li (2025), equations 3.4 to 3.7: a bump of the fund before the withdrawal, with lapse rates held.
    /// </summary>
    FrozenLapse,
}

/// <summary>A contract, its market and the delta wanted: all that fixes the value and delta at a state.</summary>
public sealed record PricingModel(Annuity Contract, Market Market, DeltaKind Delta)
{
    /// <summary>
    /// Over a period, for money counted in units that grow with the roll-up. So the kernel and the grid need no step
    /// for that.
    /// </summary>
    internal double Discount => Math.Exp(-Market.Rate) * (1 + Contract.RollUp);

    /// <summary>Of the fund over a period, in those units and under the risk-neutral measure.</summary>
    internal double MeanGrowth => Math.Exp(Market.Rate) * Contract.RelativeGrowth;
}

/// <summary>The insurer's liability, and the money to hold in the index against it (Δ × S).</summary>
public readonly record struct Greeks(double Value, double DollarDelta);
