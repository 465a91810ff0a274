namespace Nestor.Quant.Options.ClosedForms;

/// <summary>
/// A European or a geometric Asian under GBM (Kemna and Vorst 1990). A European is an Asian with one fixing.
/// </summary>
internal sealed class LognormalFormula : IFormula
{
    private readonly int asset,
        sumColumn,
        sign;
    private readonly double ofSum,
        ofPrice,
        mean,
        sd,
        strike,
        logStrike,
        scale;

    public LognormalFormula(Portfolio portfolio, Position position, double now)
    {
        Underlying underlying = portfolio.Assets[asset = position.Asset];
        int all = position.Asian ? portfolio.FixingsOf(position) : 1,
            past = position.Asian ? portfolio.FixingsBy(now) : 0;
        double times = 0,
            covariances = 0,
            variance = underlying.Volatility * underlying.Volatility;
        for (int fixing = past + 1; fixing <= all; fixing++)
        {
            double wait = Math.Max((fixing == all ? position.Maturity : fixing * portfolio.Step) - now, 0);
            (times, covariances) = (times + wait, covariances + (((2 * (all - fixing)) + 1) * wait));
        }

        (sumColumn, ofSum, ofPrice) = (
            position.Asian ? portfolio.SumColumn(asset) : asset,
            position.Asian ? 1.0 / all : 0,
            (double)(all - past) / all
        );
        (mean, sd) = (
            (portfolio.Rate - underlying.Dividend - (variance / 2)) * times / all,
            Math.Sqrt(variance * covariances) / all
        );
        (strike, logStrike, sign) = (
            position.Strike / underlying.Spot,
            Math.Log(position.Strike / underlying.Spot),
            position.Sign
        );
        scale = position.Quantity * underlying.Spot * Math.Exp(-portfolio.Rate * (position.Maturity - now));
    }

    public double Work => 100;

    public double Value(ReadOnlySpan<float> state) =>
        scale
        * Gaussian.Black(mean + (ofSum * state[sumColumn]) + (ofPrice * state[asset]), sd, strike, logStrike, sign);
}
