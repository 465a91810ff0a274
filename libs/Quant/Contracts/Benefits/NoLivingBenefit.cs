using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>A contract that guarantees nothing in life, such as a guaranteed minimum death benefit (GMDB).</summary>
public sealed record NoLivingBenefit : LivingBenefit
{
    internal override double ShareClaimed => 0;

    internal override ContractRule RuleOf(Annuity contract) => ContractRule.Compose(contract, _ => default(Date));

    /// <summary>Deaths are taken to be spread evenly over the time left.</summary>
    internal override double Owed(Annuity contract, int seenFrom, int period) => 1.0 / (contract.Term - seenFrom);

    private readonly struct Date : ILivingBenefitDate
    {
        public static bool TracksBalance => false;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => account.Guarantee;

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N> => N.Zero;
    }
}
