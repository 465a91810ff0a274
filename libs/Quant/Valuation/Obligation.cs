using Nestor.Quant.Contracts;

namespace Nestor.Quant.Valuation;

/// <summary>
/// Where a liability turns, as the fund goes from too small to ample. Stored surfaces depend on every constant here.
/// </summary>
/// <param name="Owed">The fund, over the guarantee, that just covers what is still promised.</param>
/// <param name="Spread">Twice the standard deviation of the log return until that falls due.</param>
internal readonly record struct Obligation(double Owed, double Spread)
{
    /// <summary>Keeps the duration defined when nothing more is promised.</summary>
    private const double LeastOwed = 1e-9;

    private const double MostLogGrowth = 30;

    /// <summary>Counts the promises up to the term, or up to the next renewal.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static Obligation At(PricingModel model, int period)
    {
        Annuity contract = model.Contract;
        double owed = 0;
        double owedTimesWait = 0;
        double logGrowth = model.Market.Rate + Math.Log(contract.RelativeGrowth);
        double rollUpForgone = 0;
        double alive = 1;
        for (int t = period + 1; t <= contract.Term; t++)
        {
            int wait = t - period;
            rollUpForgone += contract.RollUp - contract.RollUpTo(t);
            alive *= contract.Benefit.LastsForLife ? contract.Survival(t - 1) : 1;
            double discount = Math.Exp(-Math.Clamp((logGrowth * wait) + rollUpForgone, -MostLogGrowth, MostLogGrowth));
            double due = ((alive * contract.Benefit.Owed(contract, period, t)) + LeastOwed) * discount;
            owed += due;
            owedTimesWait += due * wait;
            if (contract.Renews(t))
            {
                break;
            }
        }

        double duration = owedTimesWait / owed;
        return new Obligation(owed, Math.Clamp(2 * model.Market.TypicalVolatility * Math.Sqrt(duration), 0.01, 2));
    }
}
