using Nestor.Quant.Markets;

namespace Nestor.Quant.Annuities;

public enum Rider
{
    /// <summary>Guaranteed minimum maturity benefit: tops the fund up to the guarantee at the term.</summary>
    Gmmb,

    /// <summary>Guaranteed minimum withdrawal benefit: pays each withdrawal that the fund cannot.</summary>
    Gmwb,
}

/// <summary>A variable annuity. Rates are per period, and money is in the premium's unit.</summary>
/// <param name="Term">In periods.</param>
public sealed record Annuity(Rider Rider, int Term, double Premium, double Guarantee)
{
    /// <summary>The share of the fund taken from the policyholder.</summary>
    public double GrossFee { get; init; }

    /// <summary>The share of the fund, after the gross fee, that the insurer earns.</summary>
    public double NetFee { get; init; }

    /// <summary>The share of the guarantee withdrawn; 0 for a GMMB.</summary>
    public double WithdrawalRate { get; init; }

    /// <summary>Whether the guarantee rises to the fund at every date.</summary>
    public bool Ratchet { get; init; }

    public Lapse Lapse { get; init; } = Lapse.None;

    public PolicyState AtIssue => new(Premium, Guarantee);

    /// <summary>The share of the guarantee that is due at a date, from the fund or else from the insurer.</summary>
    public double Promised(int period) => Rider == Rider.Gmmb && period == Term ? 1 : WithdrawalRate;
}

/// <summary>Which derivative the hedger holds.</summary>
public enum DeltaKind
{
    /// <summary>The true hedge ratio: a bump of the invested fund, with the response of later lapses.</summary>
    Total,

    /// <summary>Li (2025), equations 3.4 to 3.7: a bump of the fund before the withdrawal, with lapse rates held.</summary>
    FrozenLapse,
}

/// <summary>A contract, its market and the delta wanted: all that fixes the value and delta at a state.</summary>
public sealed record PricingModel(Annuity Contract, Market Market, DeltaKind Delta);

/// <summary>The insurer's liability, and the money to hold in the index against it (Δ × S).</summary>
public readonly record struct Greeks(double Value, double DollarDelta);
