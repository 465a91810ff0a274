using Nestor.Quant.Contracts;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// What is known of a policy at each date whatever the market does: its charges, and what is still promised, in figures
/// of about 1. They name no product and no calendar date, so they mean the same in next quarter's book. Stored surfaces
/// depend on every constant here.
/// </summary>
internal sealed class PolicyProfile
{
    public const int Features = 32;

    /// <summary>The yearly rate at which promises are discounted.</summary>
    private const double Interest = 0.04;

    /// <summary>The yearly volatility at which a payoff's kink is smoothed.</summary>
    private const double Volatility = 0.12;

    /// <summary>Keeps a mean wait defined where nothing is promised.</summary>
    private const double LeastPromised = 1e-9;

    // The values of G/F at which lapses are read.
    private const double OutOfTheMoney = 0.8;
    private const double AtTheMoney = 1.2;
    private const double InTheMoney = 1.6;

    private readonly Annuity contract;
    private readonly int perYear;
    private readonly Outlook[] outlooks;

    public PolicyProfile(Annuity contract, int periodsInYear)
    {
        // Today's curve must play no part, or next quarter's would look like a change in the policy.
        double discount = Math.Exp(-Interest / periodsInYear);
        this.contract = contract with { Benefit = contract.Benefit.PricedAt(discount) };
        perYear = periodsInYear;
        outlooks = new Outlook[contract.Term + 1];
        outlooks[^1] = new Outlook { Staying = 1 };
        for (int t = contract.Term - 1; t >= 0; t--)
        {
            outlooks[t] = StepBack(t, outlooks[t + 1], discount);
        }
    }

    /// <summary>The fund, over the guarantee, that just covers what is still promised.</summary>
    public double Strike(int period) => contract.Benefit.ShareClaimed > 0 ? Math.Min(outlooks[period].Strike, 100) : 1;

    /// <summary>The standard deviation of the log return until that falls due.</summary>
    public double Spread(int period) => Volatility * Math.Sqrt(MeanWait(period));

    [MethodImpl(AggressiveOptimization)]
    public void Write(int period, Span<float> features)
    {
        ref Outlook outlook = ref outlooks[period];
        double yearsLeft = (double)(contract.Term - period) / perYear;
        double deferral = (double)outlook.PeriodsOfDeferral / perYear;
        double yearlyPercent = 100.0 * perYear;
        int duration = period + contract.Elapsed;
        int toRatchet = contract.RatchetEvery - (duration % contract.RatchetEvery);
        double lapses = contract.Lapse.RateAt(duration, OutOfTheMoney);
        ReadOnlySpan<double> figures =
        [
            1,
            (yearsLeft / 8) - 1.5,
            2 * Nearness(yearsLeft, 0.5),
            2 * Nearness(yearsLeft, 3),
            (Math.Sqrt(MeanWait(period)) - 2.5) / 1.5,
            (outlook.YearsAlive - 7) / 4,
            (outlook.YearsInForce - 6) / 3,
            (3 * outlook.Staying) - 1,
            3 * Math.Sqrt((1 - contract.Survival(period)) * perYear),
            contract.DeathBenefit ? Squashed(4 * outlook.DeathCover) : 0,
            Squashed(2.5 * contract.Benefit.ShareClaimed * outlook.Promised),
            Squashed(2 * (Strike(period) - 0.8)),
            contract.Benefit.ShareClaimed,
            Squashed(0.2 * yearlyPercent * contract.Benefit.WithdrawalRate),
            Squashed(0.2 * yearlyPercent * contract.Benefit.Withdrawn(contract, period + 1)),
            Squashed(deferral / 4),
            deferral > 0 ? 1 - Nearness(deferral, 1) : 0,
            Squashed(0.2 * yearlyPercent * contract.RollUpTo(period + 1)),
            Squashed(yearlyPercent * contract.GrossFee) - 1,
            Squashed(2 * yearlyPercent * contract.NetFee),
            Squashed(yearlyPercent * contract.RiderFee),
            contract.Ratchet ? 1 : 0,
            contract.Ratchet ? 2 * (1 - Math.Sqrt((double)toRatchet / perYear)) : 0,
            2 * Nearness(outlook.PeriodsToRenewal > 0 ? (double)outlook.PeriodsToRenewal / perYear : 1e9, 3),
            contract.DeathBenefit ? 1 : 0,
            contract.Benefit.LastsForLife ? 1 : 0,
            (contract.Benefit.AnnuityAtTerm?.ForwardPrice ?? 0) / (12 * perYear),
            (contract.HasBalance ? 1 : 0) + (contract.Benefit.EndsWithBalance ? 1 : 0),
            contract.Rebalances ? 1 : 0,
            Squashed(0.2 * yearlyPercent * lapses) - 1,
            Squashed(0.2 * yearlyPercent * (lapses - contract.Lapse.RateAt(duration, AtTheMoney))),
            Squashed(0.2 * yearlyPercent * (lapses - contract.Lapse.RateAt(duration, InTheMoney))),
        ];
        for (int i = 0; i < figures.Length; i++)
        {
            features[i] = (float)figures[i];
        }
    }

    /// <summary>1 at no wait, and a half at the given one.</summary>
    private static double Nearness(double years, double halfway) => halfway / (halfway + years);

    /// <summary>About the figure itself up to 2, and never beyond 5.</summary>
    private static double Squashed(double figure) => figure / Math.Sqrt(1 + (figure * figure / 25));

    /// <summary>In years.</summary>
    private double MeanWait(int period) => outlooks[period].StrikeTimesWait / outlooks[period].Strike;

    [MethodImpl(AggressiveOptimization)]
    private Outlook StepBack(int period, in Outlook next, double discount)
    {
        double years = 1.0 / perYear;
        double alive = contract.Survival(period);
        double inForce = alive * (1 - contract.Lapse.RateAt(period + contract.Elapsed, OutOfTheMoney));
        double rollUp = 1 + contract.RollUpTo(period + 1);
        double due = contract.Benefit.ShareClaimed > 0 ? contract.Benefit.Owed(contract, period, period + 1) : 0;
        bool renews = contract.Renews(period + 1);
        double carried = renews ? 0 : 1;
        double toCover = discount * rollUp / (1 - contract.GrossFee) * (contract.Benefit.LastsForLife ? alive : 1);
        double strike = toCover * (due + LeastPromised + (carried * next.Strike));
        bool defers = contract.Benefit.WithdrawalRate > 0 && contract.Benefit.Withdrawn(contract, period + 1) == 0;
        return new Outlook
        {
            YearsAlive = discount * alive * (years + next.YearsAlive),
            YearsInForce = discount * inForce * (years + next.YearsInForce),
            Staying = inForce * next.Staying,
            DeathCover = discount * rollUp * (1 - alive + (inForce * next.DeathCover)),
            Promised = discount * rollUp * alive * (due + (carried * next.Promised)),
            Strike = strike,
            StrikeTimesWait = (years * strike) + (toCover * carried * next.StrikeTimesWait),
            PeriodsOfDeferral = defers ? next.PeriodsOfDeferral + 1 : 0,
            PeriodsToRenewal = renews ? 1 : next.PeriodsToRenewal + Math.Sign(next.PeriodsToRenewal),
        };
    }

    /// <summary>Present values from a date to the term, for each unit of the guarantee.</summary>
    private readonly record struct Outlook(
        double YearsAlive,
        double YearsInForce,
        double Staying,
        double DeathCover,
        double Promised,
        double Strike,
        double StrikeTimesWait,
        int PeriodsOfDeferral,
        int PeriodsToRenewal
    );
}
