namespace Nestor.Quant.Annuities;

public enum Rider
{
    /// <summary>Guaranteed minimum maturity benefit: tops the fund up to the guarantee at the term.</summary>
    Gmmb,

    /// <summary>Guaranteed minimum withdrawal benefit: pays each withdrawal that the fund cannot.</summary>
    Gmwb,

    /// <summary>Guaranteed minimum death benefit, with no other.</summary>
    Gmdb,

    /// <summary>
    /// Guaranteed minimum accumulation benefit: tops the fund up at each renewal and at the term, and starts again from
    /// there.
    /// </summary>
    Gmab,
}

/// <summary>
/// A variable annuity from date 0, which is its issue or a later date. Rates are per period, and money is in the
/// premium's unit.
/// </summary>
/// <param name="Term">The periods left at date 0.</param>
/// <param name="Premium">The fund at date 0, before any withdrawal.</param>
public sealed record Annuity(Rider Rider, int Term, double Premium, double Guarantee)
{
    /// <summary>The share of the fund taken from the policyholder.</summary>
    public double GrossFee { get; init; }

    /// <summary>The share of the fund, after the gross fee, that the insurer earns.</summary>
    public double NetFee { get; init; }

    /// <summary>The share of the guarantee withdrawn; 0 unless it is a GMWB.</summary>
    public double WithdrawalRate { get; init; }

    /// <summary>Whether the guarantee rises to the fund.</summary>
    public bool Ratchet { get; init; }

    /// <summary>Periods from one ratchet to the next, counted from issue.</summary>
    public int RatchetEvery { get; init; } = 1;

    /// <summary>The guarantee's growth in a period.</summary>
    public double RollUp { get; init; }

    /// <summary>Of a GMAB: periods from one renewal to the next, counted from issue.</summary>
    public int Renewal { get; init; } = int.MaxValue;

    /// <summary>Whether a death is paid the guarantee, or under a GMWB the balance, if the fund is less.</summary>
    public bool DeathBenefit { get; init; }

    /// <summary>Whether withdrawals stop once they have used up the balance.</summary>
    public bool WithinBalance { get; init; }

    /// <summary>The balance over the guarantee at date 0, before any withdrawal.</summary>
    public double BalanceShare { get; init; } = 1;

    /// <summary>Periods from issue to date 0.</summary>
    public int Elapsed { get; init; }

    public Lapse Lapse { get; init; } = Lapse.None;

    /// <summary>The share that dies from each date to the next, which is below 1. Empty for none.</summary>
    public double[] Deaths { get; init; } = [];

    public PolicyState AtStart => StateAt(0, Premium, Guarantee);

    /// <summary>Whether the balance plays a part.</summary>
    public bool HasBalance => Rider == Rider.Gmwb && (WithinBalance || DeathBenefit);

    /// <summary>
    /// Whether the balance is a third number of the state. Without a ratchet it is a known share of the guarantee.
    /// </summary>
    public bool TracksBalance => HasBalance && Ratchet;

    /// <summary>Whether the fund can never be above the guarantee after a date.</summary>
    public bool AlwaysRatchets => Ratchet && RatchetEvery == 1;

    /// <summary>The fund's growth in a period over the index's, in units of the guarantee.</summary>
    internal double RelativeGrowth => (1 - GrossFee) / (1 + RollUp);

    /// <summary>With the balance that is left if no ratchet has raised it.</summary>
    public PolicyState StateAt(int period, double fund, double guarantee) =>
        new(fund, guarantee) { Balance = guarantee * ScheduledBalance(period) };

    /// <summary>The contract on which a state's balance is the scheduled one, and that state.</summary>
    public (Annuity Contract, PolicyState State) Through(int period, double fund, double guarantee, double? balance) =>
        (
            balance is { } left
                ? this with
                {
                    BalanceShare = (left / guarantee) + (WithdrawalRate * WithdrawalsBefore(period)),
                }
                : this
        )
            is var contract
            ? (contract, contract.StateAt(period, fund, guarantee))
            : default;

    /// <summary>
    /// The share of the guarantee that is due at a date, from the fund or else from the insurer. A tracked balance may
    /// limit it further.
    /// </summary>
    public double Promised(int period) =>
        (Rider == Rider.Gmmb && period == Term) || Renews(period) ? 1 : Withdrawn(period);

    internal double Withdrawn(int period) =>
        period + Elapsed == 0 ? 0
        : WithinBalance && !TracksBalance ? Math.Min(WithdrawalRate, ScheduledBalance(period))
        : WithdrawalRate;

    internal bool Renews(int period) =>
        Rider == Rider.Gmab && period + Elapsed > 0 && (period == Term || (period + Elapsed) % Renewal == 0);

    internal bool RatchetsAt(int period) => (Ratchet && (period + Elapsed) % RatchetEvery == 0) || Renews(period);

    /// <summary>The base rate from a date to the next.</summary>
    internal double BaseLapse(int period) => Lapse.BaseRate(period + Elapsed);

    /// <summary>From a date to the next.</summary>
    internal double Survival(int period) => period < Deaths.Length ? 1 - Deaths[period] : 1;

    /// <summary>The death benefits due at a date, for each policy that is still in force.</summary>
    internal double Claims(int period) => DeathBenefit && period > 0 ? (1 / Survival(period - 1)) - 1 : 0;

    /// <summary>The share of the guarantee that a death is paid, unless the balance is tracked.</summary>
    internal double Cover(int period) => HasBalance ? ScheduledBalance(period) : 1;

    private int WithdrawalsBefore(int period) => Math.Max(period - (Elapsed == 0 ? 1 : 0), 0);

    private double ScheduledBalance(int period) =>
        Math.Max(BalanceShare - (WithdrawalRate * WithdrawalsBefore(period)), 0);
}
