using Nestor.Quant.Markets;
using Nestor.Quant.Rates;

namespace Nestor.Api.Specs;

/// <summary>Turns a resolved spec's market into the objects that compute.</summary>
public static class MarketMapping
{
    /// <summary>
    /// The market of one index at a flat rate. Of a market with more factors it is only the first index, at the zero
    /// rate of ten years.
    /// </summary>
    public static Market ToMarket(this MarketSpec market)
    {
        double rate = market.Curve is null ? market.Rate : market.ToCurve().RateAt(10) / market.Per.PerYear();
        if (market.Indices is [var first, ..])
        {
            return new Gbm(rate, Returns(rate + first.RiskPremium, mean: 0, first.Volatility));
        }

        if (market.Gbm is { } gbm)
        {
            return new Gbm(rate, Returns(gbm.HasDrift ? gbm.Drift : null, gbm.MeanLogReturn, gbm.Volatility));
        }

        return market.Heston is { } heston
            ? ToHeston(heston, rate, market.Per)
            : ToRegimes(market.RegimeSwitching, rate);
    }

    public static CapitalMarket ToCapitalMarket(this RunSpec spec)
    {
        MarketSpec market = spec.Market;
        int perYear = market.Per.PerYear();
        HullWhiteSpec rates = market.HullWhite ?? new HullWhiteSpec();
        double[,] correlations = market.ToShockCorrelations();
        IndexModel indices =
            market.Indices.Count > 0
                ? new LognormalIndices(
                    [
                        .. market.Indices.Select(index => new LognormalIndex(
                            index.Name,
                            index.RiskPremium,
                            index.Volatility
                        )),
                    ],
                    correlations
                )
                : new SingleIndex(market.ToMarket(), rateCorrelation: correlations[0, 1]);

        double folded = spec.FoldedFundFee();
        Fund ToFund(FundSpec fund)
        {
            double total = fund.Mix.Values.Sum();
            return new Fund(
                [.. indices.Names.Select(name => fund.Mix.GetValueOrDefault(name) / total)],
                fund.Fee - folded
            );
        }

        return new CapitalMarket(
            market.ToCurve(),
            new HullWhite(rates.MeanReversion, rates.Volatility, perYear, CapitalMarket.LongestMaturity),
            indices,
            [.. spec.Funds.Select(ToFund).DefaultIfEmpty(new Fund([1], Fee: 0))],
            perYear
        );
    }

    public static ZeroCurve ToCurve(this MarketSpec market) =>
        market.Curve?.ZeroRates.ToCurve() ?? ZeroCurve.Flat(market.Rate * market.Per.PerYear());

    public static ZeroCurve ToCurve(this IList<ZeroRateSpec> points) =>
        new([.. points.Select(point => point.Years)], [.. points.Select(point => point.Rate)]);

    /// <summary>A row for each index, and then one for the rate.</summary>
    internal static double[,] ToShockCorrelations(this MarketSpec market)
    {
        string[] names = [.. market.IndexNames(), MarketFactors.Rate];
        double[,] matrix = Quant.Options.Correlations.Pairwise(names.Length, correlation: 0);
        foreach (CorrelationSpec pair in market.Correlations)
        {
            int first = Array.IndexOf(names, pair.Between[0]);
            int second = Array.IndexOf(names, pair.Between[1]);
            matrix[first, second] = pair.Value;
            matrix[second, first] = pair.Value;
        }

        return matrix;
    }

    private static Heston ToHeston(HestonSpec heston, double rate, TimeUnit per) =>
        new(
            rate,
            heston.HasDrift ? heston.Drift : heston.MeanLogReturn + (heston.LongRunVariance / 2),
            heston.InitialVariance,
            heston.LongRunVariance,
            heston.MeanReversion,
            heston.VolatilityOfVariance,
            heston.Correlation,
            // The scheme takes steps of a month at most.
            LeastSteps: 12 / per.PerYear()
        );

    private static RegimeSwitching ToRegimes(RegimeSwitchingSpec switching, double rate)
    {
        Regime[] regimes =
        [
            .. switching.Regimes.Select(each =>
                Returns(each.HasDrift ? each.Drift : null, each.MeanLogReturn, each.Volatility)
            ),
        ];
        return new RegimeSwitching(
            rate,
            regimes[0],
            regimes[1],
            switching.Regimes[0].Leave,
            switching.Regimes[1].Leave,
            switching.HasInitialRegime ? switching.InitialRegime : null
        );
    }

    private static Regime Returns(double? drift, double mean, double volatility) =>
        new(drift - (volatility * volatility / 2) ?? mean, volatility);
}
