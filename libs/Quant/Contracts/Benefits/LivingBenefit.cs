using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>
/// What a contract guarantees to a policyholder who is alive. A benefit states its rule once, as an
/// <see cref="ILivingBenefitDate"/>, and every engine runs that. The other members only place grids and splines.
/// </summary>
public abstract record LivingBenefit
{
    /// <summary>The share of the guarantee that is withdrawn in a period.</summary>
    public virtual double WithdrawalRate => 0;

    /// <summary>The whole contract's rule, from <see cref="ContractRule.Compose"/>.</summary>
    internal abstract ContractRule RuleOf(Annuity contract);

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
}

/// <summary>A living benefit's rule at one date.</summary>
internal interface ILivingBenefitDate
{
    /// <summary>Whether <see cref="Account{N}.Balance"/> is part of the state.</summary>
    static abstract bool TracksBalance { get; }

    /// <summary>The amount that a death benefit guarantees, before the date's payments.</summary>
    N DeathCover<N>(Account<N> account)
        where N : struct, IReal<N>;

    /// <summary>Takes the date's withdrawal or makes its top-up, and returns the claim on the insurer.</summary>
    N Pay<N>(ref Account<N> account)
        where N : struct, IReal<N>;
}
