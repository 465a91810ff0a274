namespace Nestor.Quant.Annuities;

/// <summary>
/// Where a liability turns, as the fund goes from too small to ample. Stored surfaces depend on every constant here.
/// </summary>
/// <param name="Owed">The fund, over the guarantee, that just covers what is still promised.</param>
/// <param name="Spread">Twice the standard deviation of the log return until that falls due.</param>
internal readonly record struct Obligation(double Owed, double Spread)
{
    [MethodImpl(AggressiveOptimization)]
    public static Obligation At(PricingModel model, int period)
    {
        Annuity contract = model.Contract;
        double owed = 0;
        double duration = 0;
        double growth = model.Market.Rate + Math.Log(contract.RelativeGrowth);
        for (int t = period + 1; t <= contract.Term && (t == period + 1 || !contract.Renews(t - 1)); t++)
        {
            double due =
                ((contract.Rider == Rider.Gmdb ? 1.0 / (contract.Term - period) : contract.Promised(t)) + 1e-9)
                * Math.Exp(-Math.Clamp(growth * (t - period), -30, 30));
            owed += due;
            duration += due * (t - period);
        }

        return new Obligation(
            owed,
            Math.Clamp(2 * model.Market.TypicalVolatility * Math.Sqrt(duration / owed), 0.01, 2)
        );
    }
}
