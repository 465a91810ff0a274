namespace Nestor.Quant.Tests;

/// <summary>The contract of docs/annuities.md, line by line in double precision. It shares no arithmetic with the product.</summary>
internal static class ReferenceContract
{
    /// <summary>Each later date's state and cash flow, and the cash flow's derivative in the log of the index.</summary>
    /// <param name="bump">Multiplies the invested fund, after the first lapse rate is fixed.</param>
    public static IEnumerable<(PolicyState State, double Cash, double CashDelta)> Project(PricingModel model, int period, PolicyState start, IEnumerable<double> growth, double bump = 1)
    {
        Annuity c = model.Contract;
        var (f, g) = start;
        double invested = (period == 0 ? f : Math.Max(f - (c.WithdrawalRate * g), 0)) * bump;
        double dInvested = invested == 0 ? 0 : model.Delta == DeltaKind.Total ? invested : f, dg = 0, df = 0;
        int t = period;
        foreach (double r in growth.Take(c.Term - period))
        {
            double baseRate = c.Lapse.Schedule.LastOrDefault(row => row.From <= t).Rate, q = baseRate, dq = 0;
            if (c.Lapse.Dynamic is { } d)
            {
                double m = f > 0 ? 1 - (d.Slope * ((g / f) - d.Trigger)) : d.Floor;
                q = baseRate * Math.Clamp(m, d.Floor, d.Cap);
                dq = model.Delta == DeltaKind.Total && m > d.Floor && m < d.Cap ? -baseRate * d.Slope * ((dg * f) - (g * df)) / (f * f) : 0;
            }

            df = r * (1 - c.GrossFee) * ((dInvested * (1 - q)) - (invested * dq));
            f = invested * r * (1 - c.GrossFee) * (1 - q);
            (dg, g) = ((dg * (1 - q)) - (g * dq), g * (1 - q));
            (dg, g) = c.Ratchet && f > g ? (df, f) : (dg, g);
            t++;
            double withdrawal = c.WithdrawalRate * g, dWithdrawal = c.WithdrawalRate * dg;
            (invested, dInvested) = f > withdrawal ? (f - withdrawal, df - dWithdrawal) : (0, 0);
            double cash = Math.Max(withdrawal - f, 0) - (c.NetFee * f), dCash = (withdrawal > f ? dWithdrawal - df : 0) - (c.NetFee * df);
            if (c.Rider == Rider.Gmmb && t == c.Term && g > f)
            {
                (cash, dCash) = (cash + g - f, dCash + dg - df);
            }

            yield return (new PolicyState(f, g), cash, dCash);
        }
    }

    public static Greeks Value(PricingModel model, int period, PolicyState start, IEnumerable<double> growth, double bump = 1) =>
        Project(model, period, start, growth, bump).Index().Aggregate(default(Greeks), (sum, step) =>
        {
            double discount = Math.Exp(-model.Market.Rate * (step.Index + 1));
            return new Greeks(sum.Value + (discount * step.Item.Cash), sum.DollarDelta + (discount * step.Item.CashDelta));
        });
}
