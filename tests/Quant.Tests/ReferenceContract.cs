namespace Nestor.Quant.Tests;

/// <summary>
/// The contract of docs/annuities.md, line by line in double precision. It shares no arithmetic with the product.
/// </summary>
internal static class ReferenceContract
{
    /// <summary>
    /// Each later date's state and cash flow, and the cash flow's derivative in the log of the index.
    /// </summary>
    /// <param name="bump">Multiplies the invested fund, after the first lapse rate is fixed.</param>
    public static IEnumerable<(PolicyState State, double Cash, double CashDelta)> Project(
        PricingModel model,
        int period,
        PolicyState start,
        IEnumerable<double> growth,
        double bump = 1
    )
    {
        Annuity c = model.Contract;
        var (f, g, b) = (start.Fund, start.Guarantee, start.Balance);
        int t = period;
        bool isGmab = c.Benefit is AccumulationBenefit;
        int renewal = (c.Benefit as AccumulationBenefit)?.Renewal ?? 0;
        var (withdrawalRate, withinBalance) = c.Benefit as WithdrawalBenefit ?? new(0);
        bool Renews() => isGmab && t + c.Elapsed > 0 && (t + c.Elapsed) % renewal == 0;
        double due = t + c.Elapsed == 0 ? 0 : Math.Min(withdrawalRate * g, withinBalance ? b : double.MaxValue);
        double invested = (Renews() ? Math.Max(f, g) : Math.Max(f - due, 0)) * bump;
        double dInvested = invested == 0 ? 0
            : model.Delta == DeltaKind.Total || Renews() ? invested
            : f,
            dg = 0,
            df = 0,
            db = 0;
        b = Math.Max(b - due, 0);
        foreach (double r in growth.Take(c.Term - period))
        {
            double baseRate = c.Lapse.Schedule.LastOrDefault(row => row.From <= t + c.Elapsed).Rate,
                q = baseRate,
                dq = 0,
                dying = c.Deaths.ElementAtOrDefault(t);
            if (c.Lapse.Dynamic is { } d)
            {
                double m = f > 0 ? 1 - (d.Slope * ((g / f) - d.Trigger)) : d.Floor;
                q = baseRate * Math.Clamp(m, d.Floor, d.Cap);
                dq =
                    model.Delta == DeltaKind.Total && m > d.Floor && m < d.Cap
                        ? -baseRate * d.Slope * ((dg * f) - (g * df)) / (f * f)
                        : 0;
            }

            (double, double) Staying(double amount, double change, double factor) =>
                (amount * factor * (1 - q), factor * ((change * (1 - q)) - (amount * dq)));
            ((f, df), (g, dg), (b, db)) = (
                Staying(invested, dInvested, r * (1 - c.GrossFee)),
                Staying(g, dg, 1 + c.RollUp),
                Staying(b, db, 1 + c.RollUp)
            );
            t++;

            var (cover, dCover) = c.Benefit is WithdrawalBenefit ? (b, db) : (g, dg);
            var (cash, dCash) = c.DeathBenefit && cover > f ? (dying * (cover - f), dying * (dCover - df)) : (0, 0);
            (f, df, g, dg, b, db) = (
                f * (1 - dying),
                df * (1 - dying),
                g * (1 - dying),
                dg * (1 - dying),
                b * (1 - dying),
                db * (1 - dying)
            );

            bool ratchets = (c.Ratchet && (t + c.Elapsed) % c.RatchetEvery == 0) || Renews() || (isGmab && t == c.Term);
            (dg, g) = ratchets && f > g ? (df, f) : (dg, g);
            (db, b) = ratchets && f > b ? (df, f) : (db, b);
            var (withdrawal, dWithdrawal) =
                withinBalance && b < withdrawalRate * g ? (b, db) : (withdrawalRate * g, withdrawalRate * dg);
            (invested, dInvested) =
                Renews() ? (g, dg)
                : f > withdrawal ? (f - withdrawal, df - dWithdrawal)
                : (0, 0);
            (cash, dCash) = (
                cash + Math.Max(withdrawal - f, 0) - (c.NetFee * f),
                dCash + (withdrawal > f ? dWithdrawal - df : 0) - (c.NetFee * df)
            );
            if ((Renews() || (c.Benefit is MaturityBenefit or AccumulationBenefit && t == c.Term)) && g > f)
            {
                (cash, dCash) = (cash + g - f, dCash + dg - df);
            }

            yield return (new PolicyState(f, g) { Balance = b }, cash, dCash);
            (b, db) = b > withdrawal ? (b - withdrawal, db - dWithdrawal) : (0, 0);
        }
    }

    public static Greeks Value(
        PricingModel model,
        int period,
        PolicyState start,
        IEnumerable<double> growth,
        double bump = 1
    ) =>
        Project(model, period, start, growth, bump)
            .Index()
            .Aggregate(default(Greeks), (sum, step) =>
            {
                double discount = Math.Exp(-model.Market.Rate * (step.Index + 1));
                return new Greeks(
                    sum.Value + (discount * step.Item.Cash),
                    sum.DollarDelta + (discount * step.Item.CashDelta)
                );
            });
}
