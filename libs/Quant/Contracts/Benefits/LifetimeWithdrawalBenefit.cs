using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>
/// A guaranteed lifetime withdrawal benefit (GLWB). From the first withdrawal on, I = rate × G is withdrawn at each
/// date, and the insurer pays (I − F)⁺. The guarantee rolls up only until then. The balance, which is what a death
/// benefit covers, neither rolls up nor ratchets.
/// </summary>
/// <param name="FirstWithdrawal">In periods since issue, from 1.</param>
public sealed record LifetimeWithdrawalBenefit(double Rate, int FirstWithdrawal) : LivingBenefit
{
    /// <summary>Keeps F⁺ / (rate × G) defined at a rate of 0.</summary>
    private const double LeastRate = 1e-12;

    public override double WithdrawalRate => Rate;

    internal override bool LastsForLife => true;

    internal override ContractRule RuleOf(Annuity contract) =>
        contract.TracksBalance
            ? ContractRule.Compose(contract, period => new Date<On>(this, contract, period))
            : ContractRule.Compose(contract, period => new Date<Off>(this, contract, period));

    internal override double Owed(Annuity contract, int seenFrom, int period) => Withdrawn(contract, period);

    internal override bool HasBalance(Annuity contract) => contract.DeathBenefit;

    internal override double Withdrawn(Annuity contract, int period) =>
        period + contract.Elapsed >= FirstWithdrawal ? Rate : 0;

    internal override double WithdrawnBefore(Annuity contract, int period) =>
        Rate * Math.Max(period - PeriodsOfDeferral(contract), 0);

    internal override bool RollsUp(Annuity contract, int period) => period + contract.Elapsed <= FirstWithdrawal;

    internal override double GuaranteeOverBalance(Annuity contract, int period) =>
        Math.Pow(1 + contract.RollUp, Math.Min(period, PeriodsOfDeferral(contract)));

    /// <summary>Lapses start to fade where one more withdrawal is left.</summary>
    internal override double[] Kinks(Annuity contract, int period) => [Withdrawn(contract, period) + Rate];

    private int PeriodsOfDeferral(Annuity contract) => Math.Max(FirstWithdrawal - contract.Elapsed, 0);

    /// <typeparam name="TTracked">Off where the balance is a share of the guarantee that is known in
    /// advance.</typeparam>
    private readonly struct Date<TTracked> : ILivingBenefitDate
        where TTracked : struct, IFeature
    {
        private readonly Constant minusWithdrawn;
        private readonly Constant balanceShare;
        private readonly Constant survival;

        // F⁺ / (rate × G) is a straight line in F/G.
        private readonly Constant fadeSlope;
        private readonly Constant fadeIntercept;

        public Date(LifetimeWithdrawalBenefit benefit, Annuity contract, int period)
        {
            double withdrawn = benefit.Withdrawn(contract, period);
            double perRate = 1 / Math.Max(benefit.Rate, LeastRate);
            minusWithdrawn = -withdrawn;
            balanceShare = contract.DeathBenefit && !TTracked.IsOn ? contract.ScheduledBalance(period) : 0;
            survival = contract.Survival(period);
            fadeSlope = perRate;
            fadeIntercept = -withdrawn * perRate;
        }

        public static bool TracksBalance => TTracked.IsOn;

        public static bool BalanceFollowsGuarantee => false;

        public static bool ChangesLapses => true;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => TTracked.IsOn ? account.Balance : balanceShare * account.Guarantee;

        /// <summary>
        /// Lapses are multiplied by min(1, F⁺ / (rate × G)), so nobody lapses from an empty fund. A sudden stop would
        /// be a jump, which pathwise Greeks miss.
        /// </summary>
        [MethodImpl(AggressiveInlining)]
        public N Persistence<N>(N usual, N fund, N guarantee)
            where N : struct, IReal<N>
        {
            N fade = N.UnitClamp(N.Line(fadeSlope, fund / guarantee, fadeIntercept));
            N alive = N.Of(survival);
            return alive - (fade * (alive - usual));
        }

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N>
        {
            if (TTracked.IsOn)
            {
                account.Balance = N.Positive(N.MultiplyAdd(minusWithdrawn, account.Guarantee, account.Balance));
            }

            N left = N.MultiplyAdd(minusWithdrawn, account.Guarantee, account.Fund);
            account.Fund = N.Positive(left);
            return account.Fund - left;
        }
    }
}
