namespace Nestor.Quant.Markets;

/// <summary>A real world that differs from a market's model. Each figure multiplies the model's own.</summary>
/// <param name="Premium">Of the risk premium: the log of the mean growth, less the rate.</param>
/// <param name="SecondPremium">Of that in regime 2, where there is one.</param>
public sealed record MarketStress(double Premium, double SecondPremium, double Volatility = 1)
{
    /// <summary>The most of the model's premium that a robust hedge allows for.</summary>
    private const double MostPremium = 1.5;

    public static MarketStress None { get; } = new(1, 1);

    public static MarketStress NoPremium { get; } = new(0, 0);

    public static MarketStress HigherVolatility { get; } = new(1, 1, 1.25);

    public static MarketStress LowerVolatility { get; } = new(1, 1, 0.8);

    /// <summary>What a robust hedge must serve, with the model itself first. Stored regrets are in this order.</summary>
    public static MarketStress[] OfAnyMarket =>
        [None, NoPremium, new(MostPremium, MostPremium), HigherVolatility, LowerVolatility];

    /// <summary>Those, and with two regimes a premium in each alone.</summary>
    public static MarketStress[] RangeOf(Market market) =>
        market is RegimeSwitching ? [.. OfAnyMarket, new(MostPremium, 0), new(0, MostPremium)] : OfAnyMarket;

    public Market Apply(Market market) =>
        market switch
        {
            _ when this == None => market,
            Gbm gbm => gbm with { Returns = Apply(gbm.Returns, Premium, market.Rate) },
            RegimeSwitching regimes => regimes with
            {
                First = Apply(regimes.First, Premium, market.Rate),
                Second = Apply(regimes.Second, SecondPremium, market.Rate),
            },
            Heston heston => heston with
            {
                Drift = double.Lerp(market.Rate, heston.Drift, Premium),
                InitialVariance = Volatility * Volatility * heston.InitialVariance,
                LongRunVariance = Volatility * Volatility * heston.LongRunVariance,
                VolatilityOfVariance = Volatility * heston.VolatilityOfVariance,
            },
            _ => throw new NotSupportedException($"{market.GetType().Name} cannot be stressed."),
        };

    internal Regime Apply(Regime regime, double premium, double rate)
    {
        double drift = double.Lerp(rate, regime.MeanLogReturn + (regime.Variance / 2), premium);
        double volatility = Volatility * regime.Volatility;
        return new Regime(drift - (volatility * volatility / 2), volatility);
    }
}
