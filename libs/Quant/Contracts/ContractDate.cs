using Nestor.Quant.Contracts.Benefits;
using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Contracts;

/// <summary>
/// The rule of "One period" in docs/annuities.md, for the period that ends at one date. A caller takes its steps in the
/// order given here. Every amount scales with the number of policies, so a caller may apply lapses and deaths to the
/// account, or keep them in a weight.
/// </summary>
internal interface IContractDate
{
    static abstract bool TracksBalance { get; }

    /// <summary>Whether the guarantee can ever depend on the market.</summary>
    static abstract bool Ratchets { get; }

    /// <summary>Whether the persistence depends on the account.</summary>
    static abstract bool HasDynamicLapse { get; }

    /// <inheritdoc cref="ILivingBenefitDate.BuysAnnuity"/>
    static abstract bool BuysAnnuity { get; }

    /// <summary>Credits the market's growth less the gross fee to the fund, and rolls the guarantee up.</summary>
    void Grow<N, V>(ref Account<N> account, V growth)
        where N : struct, IReal<N, V>
        where V : unmanaged, IVector<V>;

    /// <summary>Takes the rider fee from the fund, and then raises the guarantee to the fund if that is due.</summary>
    void Ratchet<N>(ref Account<N> account)
        where N : struct, IReal<N>;

    /// <summary>The share of the policies that neither lapse nor die before the next date.</summary>
    /// <param name="fund">F, before the date is settled.</param>
    /// <param name="guarantee">G, which is above 0.</param>
    N Persistence<N>(N fund, N guarantee)
        where N : struct, IReal<N>;

    /// <summary>The insurer's fee income, before the date is settled.</summary>
    N Fees<N>(Account<N> account)
        where N : struct, IReal<N>;

    /// <summary>The claims on the deaths of the period just ended, before the date is settled.</summary>
    N DeathClaims<N>(Account<N> account)
        where N : struct, IReal<N>;

    /// <summary>Pays the date's benefits, and returns the insurer's claims less its fee income.</summary>
    N Settle<N>(ref Account<N> account)
        where N : struct, IReal<N>;
}

/// <summary>
/// A date composed of a contract's parts. A part that is absent is an empty struct, and costs nothing.
/// </summary>
internal struct ContractDate<TLiving, TDeath, TRollUp, TRatchet, TFee, TLapse>(
    Annuity contract,
    int period,
    TLiving living
) : IContractDate
    where TLiving : struct, ILivingBenefitDate
    where TDeath : struct, IDeathBenefit<TDeath>
    where TRollUp : struct, IRollUp<TRollUp>
    where TRatchet : struct, IRatchet<TRatchet>
    where TFee : struct, IFeature
    where TLapse : struct, IDecrements<TLapse>
{
    private readonly Constant minusGrossFee = -contract.GrossFee;
    private readonly Constant minusNetFee = -contract.NetFee;
    private readonly Constant riderFee = contract.RiderFee;

    // These are not readonly, since each call on a readonly field of a type parameter would copy the field first.
    private TLiving living = living;
    private TDeath death = TDeath.At(contract, period);
    private TRollUp rollUp = TRollUp.At(contract, period);
    private TRatchet ratchet = TRatchet.At(contract, period);
    private TLapse decrements = TLapse.At(contract, period);

    public static bool TracksBalance => TLiving.TracksBalance;

    public static bool Ratchets => TRatchet.IsPresent;

    public static bool HasDynamicLapse => TLapse.IsDynamic || TLiving.ChangesLapses;

    public static bool BuysAnnuity => TLiving.BuysAnnuity;

    [MethodImpl(AggressiveInlining)]
    public void Grow<N, V>(ref Account<N> account, V growth)
        where N : struct, IReal<N, V>
        where V : unmanaged, IVector<V>
    {
        V growthAfterFee = V.Fma(growth, V.All(minusGrossFee), growth);
        account.Fund *= growthAfterFee;
        account.Guarantee = rollUp.Apply(account.Guarantee);
        if (TLiving.TracksBalance && TLiving.BalanceFollowsGuarantee)
        {
            account.Balance = rollUp.Apply(account.Balance);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Ratchet<N>(ref Account<N> account)
        where N : struct, IReal<N>
    {
        if (TFee.IsOn)
        {
            account.RiderFee = N.Min(account.Fund, riderFee * account.Guarantee);
            account.Fund -= account.RiderFee;
        }

        if (ratchet.IsDue)
        {
            account.Guarantee = N.Max(account.Guarantee, account.Fund);
            if (TLiving.TracksBalance && TLiving.BalanceFollowsGuarantee)
            {
                account.Balance = N.Max(account.Balance, account.Fund);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    public N Persistence<N>(N fund, N guarantee)
        where N : struct, IReal<N>
    {
        N usual = decrements.Persistence(fund, guarantee);
        return TLiving.ChangesLapses ? living.Persistence(usual, fund, guarantee) : usual;
    }

    [MethodImpl(AggressiveInlining)]
    public N Fees<N>(Account<N> account)
        where N : struct, IReal<N> => (TFee.IsOn ? account.RiderFee : N.Zero) - (minusNetFee * account.Fund);

    [MethodImpl(AggressiveInlining)]
    public N DeathClaims<N>(Account<N> account)
        where N : struct, IReal<N> =>
        death.AddClaim(N.Zero, living.DeathCover(account), TFee.IsOn ? account.Fund + account.RiderFee : account.Fund);

    [MethodImpl(AggressiveInlining)]
    public N Settle<N>(ref Account<N> account)
        where N : struct, IReal<N>
    {
        // Deaths come before the ratchet, but a ratchet changes no claim: it acts only where the fund is the larger.
        N fund = account.Fund;
        N deathCover = living.DeathCover(account);
        N livingClaim = living.Pay(ref account);
        N fundAtDeath = TFee.IsOn ? fund + account.RiderFee : fund;
        N claims = death.AddClaim(livingClaim, deathCover, fundAtDeath);
        claims = TFee.IsOn ? claims - account.RiderFee : claims;
        return N.MultiplyAdd(minusNetFee, fund, claims);
    }
}
