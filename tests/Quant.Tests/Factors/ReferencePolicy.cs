namespace Nestor.Quant.Tests.Factors;

/// <summary>A GLWB, a GMIB or a GMMB on several funds, line by line from docs/annuities.md.</summary>
internal static class ReferencePolicy
{
    public static double Value(Annuity contract, ReferenceEconomy economy)
    {
        var glwb = contract.Benefit as LifetimeWithdrawalBenefit;
        double RateAt(int t) => glwb is not null && t + contract.Elapsed >= glwb.FirstWithdrawal ? glwb.Rate : 0;

        double fund = contract.Premium;
        double guarantee = contract.Guarantee;
        double balance = contract.BalanceShare * guarantee;
        double[] shares = [.. contract.Allocation];
        double discount = 1;
        double value = 0;
        for (int t = 0; t < contract.Term; t++)
        {
            double withdrawal = RateAt(t) * guarantee;
            double invested = Math.Max(fund - withdrawal, 0);
            balance = Math.Max(balance - withdrawal, 0);

            double lapsing = LapseRate(contract.Lapse, t + contract.Elapsed, guarantee / fund);
            if (glwb is not null)
            {
                lapsing *= Math.Min(1, invested / (glwb.Rate * guarantee));
            }

            double[] grown = [.. shares.Select((share, i) => share * economy.FundGrowth(t, Economy.Funds[i]))];
            double growth = grown.Sum();
            if (!contract.Rebalances)
            {
                shares = [.. grown.Select(amount => amount / growth)];
            }

            bool rollsUp = glwb is null || t + 1 + contract.Elapsed <= glwb.FirstWithdrawal;
            fund = invested * growth * (1 - contract.GrossFee) * (1 - lapsing);
            guarantee *= (rollsUp ? 1 + contract.RollUp : 1) * (1 - lapsing);
            balance *= 1 - lapsing;

            double dying = contract.Deaths[t];
            double cover = glwb is null ? guarantee : balance;
            double cash = contract.DeathBenefit ? dying * Math.Max(cover - fund, 0) : 0;
            fund *= 1 - dying;
            guarantee *= 1 - dying;
            balance *= 1 - dying;

            double riderFee = Math.Min(fund, contract.RiderFee * guarantee);
            fund -= riderFee;
            if (contract.Ratchet && (t + 1 + contract.Elapsed) % contract.RatchetEvery == 0)
            {
                guarantee = Math.Max(guarantee, fund);
            }

            cash += Math.Max((RateAt(t + 1) * guarantee) - fund, 0) - riderFee - (contract.NetFee * fund);
            if (t + 1 == contract.Term)
            {
                cash += ClaimAtTerm(contract, economy, fund, guarantee);
            }

            discount *= Math.Exp(-economy.Rate(t));
            value += discount * cash;
        }

        return value;
    }

    private static double ClaimAtTerm(Annuity contract, ReferenceEconomy economy, double fund, double guarantee)
    {
        if (contract.Benefit is IncomeBenefit gmib)
        {
            double price = gmib
                .Income.Survivals.Select((alive, k) => alive * economy.BondPrice(contract.Term, k + 1))
                .Sum();
            return gmib.Utilisation * Math.Max((guarantee * gmib.Rate * price) - fund, 0);
        }

        return contract.Benefit is MaturityBenefit ? Math.Max(guarantee - fund, 0) : 0;
    }

    private static double LapseRate(Lapse lapse, int duration, double moneyness)
    {
        if (lapse.Table is { } table)
        {
            LapseRow row = table.Rows.Last(row => row.From <= duration);
            var line = MathNet.Numerics.Interpolate.Linear(table.Moneyness, row.Rates);
            return line.Interpolate(Math.Clamp(moneyness, table.Moneyness[0], table.Moneyness[^1]));
        }

        double baseRate = lapse.Schedule.Last(row => row.From <= duration).Rate;
        if (lapse.Dynamic is not { } rule)
        {
            return baseRate;
        }

        return baseRate * Math.Clamp(1 - (rule.Slope * (moneyness - rule.Trigger)), rule.Floor, rule.Cap);
    }
}
