namespace Nestor.Quant.Rates;

/// <summary>Curves from the yields in a user's scenarios.</summary>
internal sealed class ObservedRates : RatePaths
{
    private readonly YieldQuotes quotes;
    private readonly ReadOnlyMemory<double>[] yields;
    private readonly int periodsInYear;

    /// <param name="yields">For each scenario, every tenor's yield at each date from 0 in turn.</param>
    public ObservedRates(YieldQuotes quotes, ReadOnlyMemory<double>[] yields, int periods, int periodsInYear)
        : base(yields.Length, periods)
    {
        this.quotes = quotes;
        this.yields = yields;
        this.periodsInYear = periodsInYear;
        FindDiscounts();
    }

    public override void LogPrices(int period, int scenario, Span<double> logs) =>
        CurveAt(period, scenario, (double)logs.Length / periodsInYear).LogPrices(periodsInYear, logs);

    public override double ShortRate(int period, int scenario)
    {
        double years = 1.0 / periodsInYear;
        return CurveAt(period, scenario, years).RateAt(years) * years;
    }

    protected override double LogPrice(int period, int scenario, int maturity)
    {
        double years = (double)maturity / periodsInYear;
        return -years * CurveAt(period, scenario, years + (1.0 / periodsInYear)).RateAt(years);
    }

    private ZeroCurve CurveAt(int period, int scenario, double longest)
    {
        int tenors = quotes.Tenors.Length;
        return quotes.ToCurve(yields[scenario].Span.Slice(period * tenors, tenors), longest);
    }
}
