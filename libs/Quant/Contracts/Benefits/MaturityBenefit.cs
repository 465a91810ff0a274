using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>A guaranteed minimum maturity benefit (GMMB). At the term the insurer pays (G − F)⁺.</summary>
public sealed record MaturityBenefit : LivingBenefit
{
    internal override ContractRule RuleOf(Annuity contract) =>
        ContractRule.Compose(contract, period => new Date(matures: period == contract.Term));

    internal override double Owed(Annuity contract, int seenFrom, int period) => period == contract.Term ? 1 : 0;

    private readonly struct Date(bool matures) : ILivingBenefitDate
    {
        public static bool TracksBalance => false;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => account.Guarantee;

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N> => matures ? N.Positive(account.Guarantee - account.Fund) : N.Zero;
    }
}
