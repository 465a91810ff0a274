using System.Numerics.Tensors;
using Nestor.Quant.Markets;

namespace Nestor.Quant.Rates;

/// <summary>Today's curve with another shift of its zero rates in each scenario. It has date 0 alone.</summary>
internal sealed class ShiftedRates(CapitalMarket market, ZeroCurve[] shifts) : RatePaths(shifts.Length, periods: 0)
{
    public override void LogPrices(int period, int scenario, Span<double> logs)
    {
        shifts[scenario].LogPrices(market.PeriodsInYear, logs);
        TensorPrimitives.Add(logs, market.LogPrices[..logs.Length], logs);
    }

    public override double ShortRate(int period, int scenario) => -LogPrice(period, scenario, maturity: 1);

    protected override double LogPrice(int period, int scenario, int maturity)
    {
        double years = (double)maturity / market.PeriodsInYear;
        return market.LogPrices[maturity] - (years * shifts[scenario].RateAt(years));
    }
}
