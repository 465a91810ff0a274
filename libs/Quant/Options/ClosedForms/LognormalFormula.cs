namespace Nestor.Quant.Options.ClosedForms;

/// <summary>
/// A European or a geometric Asian under GBM (Kemna and Vorst 1990). A European is an Asian with one fixing.
/// </summary>
internal sealed class LognormalFormula : IFormula
{
    private readonly int asset;
    private readonly int sumColumn;
    private readonly int sign;
    private readonly double ofSum;
    private readonly double ofPrice;
    private readonly double mean;
    private readonly double sd;
    private readonly double strike;
    private readonly double logStrike;
    private readonly double scale;

    public LognormalFormula(Portfolio portfolio, Position position, double now)
    {
        Underlying underlying = portfolio.Assets[asset = position.Asset];
        int all = position.Asian ? portfolio.FixingsOf(position) : 1;
        int past = position.Asian ? portfolio.FixingsBy(now) : 0;
        double times = 0;
        double covariances = 0;
        double variance = underlying.Volatility * underlying.Volatility;
        for (int fixing = past + 1; fixing <= all; fixing++)
        {
            double wait = Math.Max((fixing == all ? position.Maturity : fixing * portfolio.Step) - now, 0);
            times += wait;
            covariances += ((2 * (all - fixing)) + 1) * wait;
        }

        sumColumn = position.Asian ? portfolio.SumColumn(asset) : asset;
        ofSum = position.Asian ? 1.0 / all : 0;
        ofPrice = (double)(all - past) / all;
        mean = (portfolio.Rate - underlying.Dividend - (variance / 2)) * times / all;
        sd = Math.Sqrt(variance * covariances) / all;
        strike = position.Strike / underlying.Spot;
        logStrike = Math.Log(position.Strike / underlying.Spot);
        sign = position.Sign;
        scale = position.Quantity * underlying.Spot * Math.Exp(-portfolio.Rate * (position.Maturity - now));
    }

    public double Work => 100;

    public double Value(ReadOnlySpan<float> state) =>
        scale
        * Gaussian.Black(mean + (ofSum * state[sumColumn]) + (ofPrice * state[asset]), sd, strike, logStrike, sign);
}
