namespace Nestor.Quant.Retirement;

/// <summary>dx = speed (mean − x) dt + volatility dW, with time in years.</summary>
public sealed record RevertingRate(double Start, double Mean, double Speed, double Volatility, double Floor);

/// <summary>Of a month's log return over cash.</summary>
/// <param name="Leave">The chance of leaving it in a month.</param>
public sealed record StockRegime(double Mean, double Volatility, double Leave);

public sealed record Stock(StockRegime Calm, StockRegime Wild, bool StartsWild);

public sealed record ShockCorrelations(
    double RealLong,
    double RealInflation,
    double LongInflation,
    double StockRegimes,
    double StockReturns,
    double DividendStocks
)
{
    /// <summary>Of the real rate, the long rate and inflation.</summary>
    public double[,] Rates =>
        new[,]
        {
            { 1, RealLong, RealInflation },
            { RealLong, 1, LongInflation },
            { RealInflation, LongInflation, 1 },
        };
}

/// <summary>The model of Ahlgrim, D'Arcy and Gorvett (2004).</summary>
/// <param name="Real">It reverts to the long rate, so its own mean is not used.</param>
/// <param name="LogDividend">The log of the dividend yield.</param>
/// <param name="BondMaturity">In years, as is the duration.</param>
public sealed record Economy(
    RevertingRate Real,
    RevertingRate LongRun,
    RevertingRate Inflation,
    Stock Large,
    Stock Small,
    RevertingRate LogDividend,
    ShockCorrelations Correlations,
    double BondMaturity,
    double BondDuration
);

/// <summary>What is kept of a year: simple returns and inflation over it, and rates at its end.</summary>
public enum YearSeries
{
    CashReturn,
    BondReturn,
    SmallStockReturn,
    LargeStockReturn,
    Inflation,
    RealRate,
    LongRate,
    InflationRate,
    DividendYield,
}
