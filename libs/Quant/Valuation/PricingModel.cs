using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Valuation;

/// <summary>Which derivative the hedger holds.</summary>
public enum DeltaKind
{
    /// <summary>The true hedge ratio: the derivative in the invested fund, with the response of later lapses.</summary>
    Total,

    /// <summary>
    /// Li (2025), equations 3.4 to 3.7: the derivative in the fund before the withdrawal, with lapse rates held.
    /// </summary>
    FrozenLapse,
}

/// <summary>A contract, its market and the delta wanted: all that fixes the value and delta at a state.</summary>
public sealed record PricingModel(Annuity Contract, Market Market, DeltaKind Delta)
{
    /// <summary>The contract's state at date 0, with the market's prior state.</summary>
    public ValuationPoint Today => new(0, Contract.AtStart, Market.PriorState(0));

    /// <summary>Discounts an amount over the period to a date, if it is counted in units of the guarantee.</summary>
    internal double DiscountInGuarantees(int period) => Market.Curve.OverPeriod * (1 + Contract.RollUpTo(period));

    /// <summary>
    /// The tangent of F⁺ that the delta starts from. The frozen-lapse delta puts the date's withdrawal back, but keeps
    /// a top-up. An empty fund has no delta.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    internal Vector<double> StartingTangent(Vector<double> fund, Vector<double> invested)
    {
        if (Delta == DeltaKind.Total)
        {
            return invested;
        }

        return Vector.GreaterThan<double>(invested, Vector<double>.Zero) & Vector.MaxNative(fund, invested);
    }
}

/// <summary>The insurer's liability, and the money to hold in the index against it (Δ × S).</summary>
public readonly record struct Greeks(double Value, double DollarDelta);
