using Nestor.Quant.Annuities;

namespace Nestor.Api.Specs;

/// <summary>Checks a contract and a state of it, and fills in their defaults.</summary>
internal static class AnnuityRules
{
    private const double LeastMoney = 1e-6, MostMoney = 1e15;

    /// <summary>Returns whether the period and the term are sound, which other rules depend on.</summary>
    public static bool Resolve(AnnuitySpec annuity, Findings findings)
    {
        findings.Choice("annuity.rider", annuity.Rider);
        bool timed = findings.Choice("annuity.period", annuity.Period);
        timed &= findings.Required("annuity.term", annuity.HasTerm) && findings.Count("annuity.term", annuity.Term, 1, Limits.Periods);
        _ = findings.Required("annuity.premium", annuity.HasPremium) && findings.Between("annuity.premium", annuity.Premium, LeastMoney, MostMoney);
        _ = !annuity.HasGuarantee || findings.Between("annuity.guarantee", annuity.Guarantee, LeastMoney, MostMoney);
        annuity.Guarantee = annuity.HasGuarantee ? annuity.Guarantee : annuity.Premium;
        Rate("annuity.gross_fee", annuity.GrossFee, most: 0.5, usualYearly: 0.06);
        Rate("annuity.net_fee", annuity.NetFee, most: 0.5, usualYearly: 0.055);
        if (annuity.NetFee * (1 - annuity.GrossFee) > annuity.GrossFee * 1.001)
        {
            findings.Warnings.Add("annuity.net_fee is above annuity.gross_fee, so the insurer earns more than is taken from the fund.");
        }

        if (annuity.Rider == V1.Rider.Gmmb)
        {
            findings.Check("annuity.withdrawal_rate", annuity.WithdrawalRate == 0, "is for a gmwb; a gmmb has no withdrawals");
        }
        else if (annuity.Rider == V1.Rider.Gmwb && findings.Check("annuity.withdrawal_rate", annuity.HasWithdrawalRate, "is required for a gmwb"))
        {
            Rate("annuity.withdrawal_rate", annuity.WithdrawalRate, most: 1, usualYearly: 0.21);
        }

        LapseSpec lapse = annuity.Lapse ??= new LapseSpec { Model = LapseModel.None };
        if (findings.Choice("annuity.lapse.model", lapse.Model))
        {
            ResolveMultiplier(lapse, findings);
            findings.Check("annuity.lapse.base", lapse.Model == LapseModel.None || lapse.Base.Count > 0, "is required: a list such as [{from: 0, rate: 0.004}]");
        }

        foreach (var (i, row) in lapse.Base.Index())
        {
            string path = $"annuity.lapse.base[{i}]";
            _ = findings.Count($"{path}.from", row.From, 0, Limits.Periods)
                && findings.Check($"{path}.from", i == 0 || row.From > lapse.Base[i - 1].From, "must be later than that of the row before");
            _ = findings.Required($"{path}.rate", row.HasRate) && Rate($"{path}.rate", row.Rate, most: 1, usualYearly: lapse.Base.All(other => other.Rate >= row.Rate) ? 0.35 : double.MaxValue)
                && findings.Check($"{path}.rate", !(row.Rate * lapse.Cap > 1), "times annuity.lapse.cap is a probability above 1");
        }

        if (lapse.Model != LapseModel.None && lapse.Base is [{ From: > 0 } first, ..])
        {
            findings.Warnings.Add($"annuity.lapse.base starts at period {first.From}, so nobody lapses before it. Periods count from 0.");
        }

        return timed;

        bool Rate(string path, double value, double most, double usualYearly)
        {
            bool sound = findings.Fraction(path, value, 0, most);
            findings.DoubtUnit(path, sound ? value : 0, annuity.Period, usualYearly);
            return sound;
        }
    }

    /// <param name="annuity">Null when its term is at fault.</param>
    public static void Resolve(ValuationSpec state, AnnuitySpec? annuity, MarketSpec? market, Findings findings)
    {
        findings.Count("valuation.period", state.Period, 0, (annuity?.Term ?? Limits.Periods) - 1);
        _ = !state.HasFund || findings.Between("valuation.fund", state.Fund, 0, MostMoney);
        _ = !state.HasGuarantee || findings.Between("valuation.guarantee", state.Guarantee, LeastMoney, MostMoney);
        _ = !state.HasRegime || market?.ModelCase switch
        {
            MarketSpec.ModelOneofCase.Gbm => findings.Check("valuation.regime", state.Regime == 1, "can only be 1: a gbm market has one regime"),
            MarketSpec.ModelOneofCase.Heston => findings.Check("valuation.regime", false, "is not for a heston market, whose state is valuation.variance"),
            _ => findings.Count("valuation.regime", state.Regime, 1, 2),
        };
        _ = !state.HasVariance || (findings.Check("valuation.variance", market?.Heston is not null, "is only for a heston market") && findings.Fraction("valuation.variance", state.Variance));
        if (annuity is null)
        {
            return;
        }

        state.Fund = state.HasFund ? state.Fund : annuity.Premium;
        state.Guarantee = state.HasGuarantee ? state.Guarantee : annuity.Guarantee;
        if (annuity.Ratchet && state.Period > 0 && state.Fund > state.Guarantee)
        {
            findings.Warnings.Add("valuation.fund is above valuation.guarantee, which cannot be after a ratchet. The state is valued as given.");
        }
    }

    private static void ResolveMultiplier(LapseSpec lapse, Findings findings)
    {
        if (lapse.Model != LapseModel.Dynamic)
        {
            findings.Check("annuity.lapse", !(lapse.HasSlope || lapse.HasTrigger || lapse.HasFloor || lapse.HasCap), "slope, trigger, floor and cap are for model: dynamic");
            return;
        }

        var usual = new DynamicLapse();
        lapse.Slope = lapse.HasSlope ? lapse.Slope : usual.Slope;
        lapse.Trigger = lapse.HasTrigger ? lapse.Trigger : usual.Trigger;
        lapse.Floor = lapse.HasFloor ? lapse.Floor : usual.Floor;
        lapse.Cap = lapse.HasCap ? lapse.Cap : usual.Cap;
        findings.Between("annuity.lapse.slope", lapse.Slope, 0.001, 100);
        findings.Between("annuity.lapse.trigger", lapse.Trigger, 0, 10);
        _ = findings.Between("annuity.lapse.cap", lapse.Cap, 0, 100) && findings.Between("annuity.lapse.floor", lapse.Floor, 0, lapse.Cap);
    }
}
