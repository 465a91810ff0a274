using Nestor.Api.Annuities;
using static Nestor.Api.Specs.AnnuityRules;

namespace Nestor.Api.Specs;

/// <summary>Checks the state at which a contract is valued, and fills in its defaults.</summary>
internal static class ValuationRules
{
    /// <param name="annuity">Null when its term is at fault.</param>
    public static void Resolve(ValuationSpec state, AnnuitySpec? annuity, MarketSpec? market, Findings findings)
    {
        findings.Count("valuation.period", state.Period, 0, (annuity?.Term ?? Limits.Periods) - 1);
        if (state.HasFund)
        {
            findings.Between("valuation.fund", state.Fund, 0, MostMoney);
        }

        if (state.HasGuarantee)
        {
            findings.Between("valuation.guarantee", state.Guarantee, LeastMoney, MostMoney);
        }

        if (state.HasRegime)
        {
            CheckRegime(state.Regime, market, findings);
        }

        if (
            state.HasVariance
            && findings.Check("valuation.variance", market?.Heston is not null, "is only for a heston market")
        )
        {
            findings.Fraction("valuation.variance", state.Variance);
        }

        if (annuity is null)
        {
            return;
        }

        state.Fund = state.HasFund ? state.Fund : annuity.Premium;
        state.Guarantee = state.HasGuarantee ? state.Guarantee : annuity.Guarantee;
        if (
            state.HasBalance
            && findings.Check(
                "valuation.balance",
                annuity.HasBalance(),
                "is for a gmwb or a glwb with a death benefit, or a gmwb with withdrawal_limit: balance"
            )
        )
        {
            findings.Between("valuation.balance", state.Balance, 0, MostMoney);
        }

        if (
            annuity is { Ratchet: true, RatchetDates: not RatchetDates.Anniversaries }
            && state.Period > 0
            && state.Fund > state.Guarantee
        )
        {
            findings.Warnings.Add(
                "valuation.fund is above valuation.guarantee, which cannot be after a ratchet. "
                    + "The state is valued as given."
            );
        }
    }

    /// <summary>Scenarios always start from issue, whatever state the valuation is of.</summary>
    public static void CompareWithScenarios(ValuationSpec state, AnnuitySpec annuity, Findings findings)
    {
        bool otherAmounts =
            state.Fund != annuity.Premium
            || state.Guarantee != annuity.Guarantee
            || (state.HasBalance && state.Balance != annuity.Guarantee);
        if (state.Period > 0 || otherAmounts)
        {
            findings.Warnings.Add(
                $"The valuation is of period {state.Period}, "
                    + $"with a fund of {state.Fund:#,0.##} and a guarantee of {state.Guarantee:#,0.##}, "
                    + "but the losses are those of a new contract from issue. "
                    + "For the losses of a policy in that state, give it as the one row of a book."
            );
        }
        else if (state.HasRegime || state.HasVariance)
        {
            findings.Warnings.Add(
                "The regime or variance under valuation applies to the valuation alone. "
                    + "The scenarios start from the market's own initial state."
            );
        }
    }

    private static void CheckRegime(int regime, MarketSpec? market, Findings findings)
    {
        const string Path = "valuation.regime";
        if (market is { Gbm: not null } or { Indices.Count: > 0 })
        {
            findings.Check(Path, regime == 1, "can only be 1: a gbm market has one regime");
        }
        else if (market?.Heston is not null)
        {
            findings.Check(Path, false, "is not for a heston market, whose state is valuation.variance");
        }
        else
        {
            findings.Count(Path, regime, 1, 2);
        }
    }
}
