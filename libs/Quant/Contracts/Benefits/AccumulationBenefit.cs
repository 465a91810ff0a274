using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts.Benefits;

/// <summary>
/// A guaranteed minimum accumulation benefit (GMAB). At each renewal and at the term the insurer pays (G − F)⁺ into the
/// fund, and the contract starts again from F⁺ = G = max(F, G).
/// </summary>
/// <param name="Renewal">Periods from one renewal to the next, counted from issue.</param>
public sealed record AccumulationBenefit(int Renewal = int.MaxValue) : LivingBenefit
{
    internal override ContractRule RuleOf(Annuity contract) =>
        ContractRule.Compose(contract, period => new Date(Renews(contract, period)));

    internal override double Owed(Annuity contract, int seenFrom, int period) => Renews(contract, period) ? 1 : 0;

    internal override bool Renews(Annuity contract, int period)
    {
        int sinceIssue = period + contract.Elapsed;
        return sinceIssue > 0 && (period == contract.Term || sinceIssue % Renewal == 0);
    }

    private readonly struct Date(bool renews) : ILivingBenefitDate
    {
        public static bool TracksBalance => false;

        [MethodImpl(AggressiveInlining)]
        public N DeathCover<N>(Account<N> account)
            where N : struct, IReal<N> => account.Guarantee;

        [MethodImpl(AggressiveInlining)]
        public N Pay<N>(ref Account<N> account)
            where N : struct, IReal<N>
        {
            if (!renews)
            {
                return N.Zero;
            }

            N before = account.Fund;
            account.Fund = N.Max(account.Guarantee, before);
            return account.Fund - before;
        }
    }
}
