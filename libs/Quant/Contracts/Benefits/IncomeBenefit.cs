using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>
/// A guaranteed minimum income benefit (GMIB). At the term the holder may exchange the fund for an income of rate × G a
/// period for life. The insurer pays utilisation × (G × rate × a − F)⁺, where a is the price of that life annuity.
/// </summary>
/// <param name="Utilisation">The share of the holders who take the income when it is worth more than the fund.</param>
public sealed record IncomeBenefit(double Rate, double Utilisation, LifeAnnuity Income) : LivingBenefit
{
    public override LifeAnnuity AnnuityAtTerm => Income;

    internal override double ShareClaimed => Utilisation;

    private double CostOverGuarantee => Rate * Income.ForwardPrice;

    internal override ContractRule RuleOf(Annuity contract) =>
        ContractRule.Compose(contract, period => new Date(this, matures: period == contract.Term));

    internal override LivingBenefit PricedAt(double discount) => this with { Income = Income.PricedAt(discount) };

    internal override double Owed(Annuity contract, int seenFrom, int period) =>
        period == contract.Term ? CostOverGuarantee : 0;

    internal override double[] Kinks(Annuity contract, int period) =>
        period == contract.Term ? [CostOverGuarantee] : [];

    private readonly struct Date(IncomeBenefit benefit, bool matures) : ILivingBenefitDate
    {
        private readonly Constant rate = benefit.Rate;
        private readonly Constant forwardCost = benefit.CostOverGuarantee;
        private readonly Constant utilisation = benefit.Utilisation;

        public static bool TracksBalance => false;

        public static bool BuysAnnuity => true;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => account.Guarantee;

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N>
        {
            if (!matures)
            {
                return N.Zero;
            }

            N cost = N.Line(rate, account.AnnuityExcess, forwardCost) * account.Guarantee;
            return utilisation * N.Positive(cost - account.Fund);
        }
    }
}
