using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Quant.Contracts;

/// <summary>
/// A variable annuity from date 0, which is its issue or a later date. Rates are per period, and money is in the
/// premium's unit.
/// </summary>
/// <param name="Term">The periods left at date 0.</param>
/// <param name="Premium">The fund at date 0, before any withdrawal.</param>
public sealed record Annuity(LivingBenefit Benefit, int Term, double Premium, double Guarantee)
{
    /// <summary>The share of the fund taken from the policyholder.</summary>
    public double GrossFee { get; init; }

    /// <summary>The share of the fund, after the gross fee, that the insurer earns.</summary>
    public double NetFee { get; init; }

    /// <summary>
    /// The share of the guarantee that leaves the fund, as far as that lasts, and that the insurer earns.
    /// </summary>
    public double RiderFee { get; init; }

    /// <summary>The share of the account in each of the market's funds at date 0.</summary>
    public ValueArray<double> Allocation { get; init; } = [1];

    /// <summary>
    /// Whether those shares are restored at every date. Otherwise they drift with the funds' returns.
    /// </summary>
    public bool Rebalances { get; init; }

    /// <summary>Whether the guarantee rises to the fund.</summary>
    public bool Ratchet { get; init; }

    /// <summary>Periods from one ratchet to the next, counted from issue.</summary>
    public int RatchetEvery { get; init; } = 1;

    /// <summary>The guarantee's growth in a period.</summary>
    public double RollUp { get; init; }

    /// <summary>Whether a death is paid the guarantee, or the balance if there is one, when the fund is less.</summary>
    public bool DeathBenefit { get; init; }

    /// <summary>The balance over the guarantee at date 0, before any withdrawal.</summary>
    public double BalanceShare { get; init; } = 1;

    /// <summary>Periods from issue to date 0.</summary>
    public int Elapsed { get; init; }

    public Lapse Lapse { get; init; } = Lapse.None;

    /// <summary>The share that dies from each date to the next, which is below 1. Empty for none.</summary>
    public ValueArray<double> Deaths { get; init; } = [];

    public PolicyState AtStart => StateAt(0, Premium, Guarantee);

    /// <summary>Whether the balance left to withdraw plays a part.</summary>
    public bool HasBalance => Benefit.HasBalance(this);

    /// <summary>
    /// Whether the balance is a third number of the state. Without a ratchet it is a known share of the guarantee.
    /// </summary>
    public bool TracksBalance => HasBalance && Ratchet;

    /// <summary>Whether the fund can never be above the guarantee after a date.</summary>
    public bool AlwaysRatchets => Ratchet && RatchetEvery == 1;

    /// <summary>The growth of F/G in a period of roll-up in which the index stands still.</summary>
    internal double RelativeGrowth => (1 - GrossFee) / (1 + RollUp);

    /// <summary>The same contract, with its account's only fund replaced by that fund's index.</summary>
    public Annuity WithFundFee(double fee) =>
        fee == 0 ? this : this with { GrossFee = 1 - ((1 - GrossFee) * (1 - fee)) };

    /// <summary>The places of the funds that it has a share in.</summary>
    internal int[] HeldFunds() => [.. Enumerable.Range(0, Allocation.Count).Where(fund => Allocation[fund] > 0)];

    /// <summary>A rebalanced account's growth for each unit of each index's.</summary>
    internal double[] IndexWeights(IReadOnlyList<Markets.Fund> funds)
    {
        int[] held = HeldFunds();
        double WeightOn(int index) => held.Sum(fund => Allocation[fund] * funds[fund].Weight(index));
        return [.. Enumerable.Range(0, funds[0].Mix.Count).Select(WeightOn)];
    }

    /// <summary>The guarantee's growth over the period that ends at a date.</summary>
    internal double RollUpTo(int period) => Benefit.RollsUp(this, period) ? RollUp : 0;

    /// <summary>A state with the balance that is left if no ratchet has raised it.</summary>
    public PolicyState StateAt(int period, double fund, double guarantee) =>
        new(fund, guarantee) { Balance = guarantee * ScheduledBalance(period) };

    /// <summary>The contract whose scheduled balance at a date is the given share of the guarantee.</summary>
    public Annuity WithBalanceAt(int period, double share) =>
        this with
        {
            BalanceShare = (share + Benefit.WithdrawnBefore(this, period)) * Benefit.GuaranteeOverBalance(this, period),
        };

    /// <summary>The balance over the guarantee before a date's withdrawal, if no ratchet has raised it.</summary>
    internal double ScheduledBalance(int period)
    {
        double beforeWithdrawals = BalanceShare / Benefit.GuaranteeOverBalance(this, period);
        return Math.Max(beforeWithdrawals - Benefit.WithdrawnBefore(this, period), 0);
    }

    /// <summary>The chance of living from a date to the next.</summary>
    internal double Survival(int period) => period < Deaths.Count ? 1 - Deaths[period] : 1;

    internal bool Renews(int period) => Benefit.Renews(this, period);
}
