using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>
/// A guaranteed minimum withdrawal benefit (GMWB). At each date after issue I = rate × G is withdrawn, the fund becomes
/// (F − I)⁺, and the insurer pays (I − F)⁺.
/// </summary>
/// <param name="WithinBalance">Whether withdrawals stop once they have used up the balance.</param>
public sealed record WithdrawalBenefit(double Rate, bool WithinBalance = false) : LivingBenefit
{
    public override double WithdrawalRate => Rate;

    internal override bool EndsWithBalance => WithinBalance;

    internal override ContractRule RuleOf(Annuity contract)
    {
        if (contract.TracksBalance)
        {
            return ContractRule.Compose(contract, period => new TrackedDate(
                Withdrawn(contract, period),
                WithinBalance
            ));
        }

        return ContractRule.Compose(contract, period => new ScheduledDate(
            Withdrawn(contract, period),
            contract.ScheduledBalance(period)
        ));
    }

    internal override double Owed(Annuity contract, int seenFrom, int period) => Withdrawn(contract, period);

    internal override bool HasBalance(Annuity contract) => WithinBalance || contract.DeathBenefit;

    internal override double Withdrawn(Annuity contract, int period)
    {
        if (period + contract.Elapsed == 0)
        {
            return 0;
        }

        return WithinBalance && !contract.TracksBalance ? Math.Min(Rate, contract.ScheduledBalance(period)) : Rate;
    }

    internal override double WithdrawnBefore(Annuity contract, int period)
    {
        int firstDate = contract.Elapsed == 0 ? 1 : 0;
        return Rate * Math.Max(period - firstDate, 0);
    }

    /// <param name="left">F − I, which is negative if the fund falls short.</param>
    [MethodImpl(AggressiveInlining)]
    private static N Withdraw<N>(ref Account<N> account, N left)
        where N : struct, IReal<N>
    {
        account.Fund = N.Positive(left);
        return account.Fund - left;
    }

    /// <summary>Without a ratchet, the balance is a share of the guarantee that is known in advance.</summary>
    private readonly struct ScheduledDate(double withdrawn, double balanceShare) : ILivingBenefitDate
    {
        private readonly Constant minusWithdrawn = -withdrawn;
        private readonly Constant balanceShare = balanceShare;

        public static bool TracksBalance => false;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => balanceShare * account.Guarantee;

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N> =>
            Withdraw(ref account, N.MultiplyAdd(minusWithdrawn, account.Guarantee, account.Fund));
    }

    private readonly struct TrackedDate(double withdrawn, bool withinBalance) : ILivingBenefitDate
    {
        private readonly Constant withdrawn = withdrawn;

        public static bool TracksBalance => true;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => account.Balance;

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N>
        {
            N withdrawal = withdrawn * account.Guarantee;
            if (withinBalance)
            {
                withdrawal = N.Min(withdrawal, account.Balance);
            }

            account.Balance = N.Positive(account.Balance - withdrawal);
            return Withdraw(ref account, account.Fund - withdrawal);
        }
    }
}
