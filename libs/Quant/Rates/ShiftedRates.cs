using Nestor.Quant.Markets;

namespace Nestor.Quant.Rates;

/// <summary>Curves with another shift of their zero rates in each scenario. They have no discounts.</summary>
/// <param name="paths">Null for today's curve at every date.</param>
internal sealed class ShiftedRates(CapitalMarket market, RatePaths? paths, ZeroCurve[] shifts)
    : RatePaths(shifts.Length, periods: 0)
{
    public override void LogPrices(int period, int scenario, Span<double> logs)
    {
        if (paths is null)
        {
            market.LogPrices[..logs.Length].CopyTo(logs);
        }
        else
        {
            paths.LogPrices(period, scenario, logs);
        }

        for (int maturity = 0; maturity < logs.Length; maturity++)
        {
            logs[maturity] += ShiftOf(scenario, maturity);
        }
    }

    public override double ShortRate(int period, int scenario) => -LogPrice(period, scenario, maturity: 1);

    protected override double LogPrice(int period, int scenario, int maturity)
    {
        double unshifted = paths is null ? market.LogPrices[maturity] : paths.LogPrices(period, maturity)[scenario];
        return unshifted + ShiftOf(scenario, maturity);
    }

    private double ShiftOf(int scenario, int maturity)
    {
        double years = (double)maturity / market.PeriodsInYear;
        return -years * shifts[scenario].RateAt(years);
    }
}
