using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>
/// What a contract guarantees to a policyholder who is alive. A benefit states its rule once, as an
/// <see cref="ILivingBenefitDate"/>, and every engine runs that. The other members only place grids and splines,
/// and describe a policy to a metamodel.
/// </summary>
public abstract record LivingBenefit
{
    /// <summary>The share of the guarantee that is withdrawn in a period.</summary>
    public virtual double WithdrawalRate => 0;

    /// <summary>The annuity whose price at the term the benefit depends on; null for none.</summary>
    public virtual LifeAnnuity? AnnuityAtTerm => null;

    /// <summary>Whether it pays for as long as the holder lives, so that deaths and not the term end it.</summary>
    internal virtual bool LastsForLife => false;

    /// <summary>The share of what is <see cref="Owed"/> that living holders claim.</summary>
    internal virtual double ShareClaimed => 1;

    /// <summary>Whether its payments stop once they have used up the balance.</summary>
    internal virtual bool EndsWithBalance => false;

    /// <summary>The whole contract's rule, from <see cref="ContractRule.Compose"/>.</summary>
    internal abstract ContractRule RuleOf(Annuity contract);

    /// <summary>The same, with any price from today's curve taken at one discount factor a period instead.</summary>
    internal virtual LivingBenefit PricedAt(double discount) => this;

    /// <summary>Roughly the share of the guarantee that falls due at a date, as seen from an earlier one.</summary>
    internal abstract double Owed(Annuity contract, int seenFrom, int period);

    /// <inheritdoc cref="Annuity.HasBalance"/>
    internal virtual bool HasBalance(Annuity contract) => false;

    /// <summary>
    /// The share of the guarantee that is withdrawn at a date. A tracked balance may limit it further.
    /// </summary>
    internal virtual double Withdrawn(Annuity contract, int period) => 0;

    /// <summary>The share of the guarantee that is withdrawn from date 0 until just before a date.</summary>
    internal virtual double WithdrawnBefore(Annuity contract, int period) => 0;

    /// <summary>Whether the contract starts again at a date, from a fund and a guarantee that are equal.</summary>
    internal virtual bool Renews(Annuity contract, int period) => false;

    /// <summary>Whether the guarantee rolls up over the period that ends at a date.</summary>
    internal virtual bool RollsUp(Annuity contract, int period) => true;

    /// <summary>By how much more than the balance the guarantee has rolled up from date 0 to a date.</summary>
    internal virtual double GuaranteeOverBalance(Annuity contract, int period) => 1;

    /// <summary>The values of F/G, other than 1 and the withdrawal, at which its rule turns at a date.</summary>
    internal virtual double[] Kinks(Annuity contract, int period) => [];
}

/// <summary>A living benefit's rule at one date.</summary>
internal interface ILivingBenefitDate
{
    /// <summary>Whether <see cref="Account{N}.Balance"/> is part of the state.</summary>
    static abstract bool TracksBalance { get; }

    /// <summary>Whether the balance rolls up and ratchets as the guarantee does.</summary>
    static virtual bool BalanceFollowsGuarantee => true;

    /// <summary>Whether it reads <see cref="Account{N}.AnnuityExcess"/>.</summary>
    static virtual bool BuysAnnuity => false;

    /// <summary>Whether it has a <see cref="Persistence"/> of its own.</summary>
    static virtual bool ChangesLapses => false;

    /// <summary>The share of the policies that stay until the next date, given the share that usually would.</summary>
    N Persistence<N>(N usual, N fund, N guarantee)
        where N : struct, IReal<N> => usual;

    /// <summary>The amount that a death benefit guarantees, before the date's payments.</summary>
    N DeathCover<N>(Account<N> account)
        where N : struct, IReal<N>;

    /// <summary>Takes the date's withdrawal or makes its top-up, and returns the claim on the insurer.</summary>
    N Pay<N>(ref Account<N> account)
        where N : struct, IReal<N>;
}
