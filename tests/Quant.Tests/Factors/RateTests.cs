using MathNet.Numerics.Statistics;
using Nestor.Quant.Rates;

namespace Nestor.Quant.Tests.Factors;

public class RateTests
{
    private const int Scenarios = 20_000;
    private const int Periods = 40;

    [Fact]
    public void Discounted_cash_and_bonds_are_worth_todays_prices()
    {
        using ScenarioBlock block = Generate();
        double[] logPrices = new double[41];

        AssertMean(Math.Exp(-10 * Economy.Curve.RateAt(10)), i => block.Rates.Discounts[Periods, i]);
        AssertMean(Math.Exp(-15 * Economy.Curve.RateAt(15)), i =>
        {
            block.Rates.LogPrices(20, i, logPrices);
            return block.Rates.Discounts[20, i] * Math.Exp(logPrices[40]);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_discounted_index_is_a_martingale_but_for_its_premium(int index)
    {
        using ScenarioBlock block = Generate();

        AssertMean(Math.Exp(Periods * Economy.Indices[index].RiskPremium), i =>
            Enumerable
                .Range(1, Periods)
                .Aggregate(block.Rates.Discounts[Periods, i], (level, t) => level * block.Growth(t, index)[i])
        );
    }

    [Fact]
    public void A_bond_whose_coupon_is_the_par_yield_is_worth_par()
    {
        double[] tenors = [0.25, 1, 2, 7, 30];
        double[] yields = [0.05, 0.046, 0.04, 0.042, 0.048];

        ZeroCurve curve = new YieldQuotes(tenors, YieldBasis.Par).ToCurve(yields);

        double Price(double years) => Math.Exp(-years * curve.RateAt(years));
        foreach (var (tenor, parYield) in tenors.Zip(yields).Skip(1))
        {
            double coupons = Enumerable.Range(1, (int)(2 * tenor)).Sum(n => parYield / 2 * Price(n / 2.0));
            Assert.Equal(1, coupons + Price(tenor), 1e-12);
        }
    }

    private static ScenarioBlock Generate() =>
        new FactorScenarios(Economy.Market, new Gbm(0, new Regime(0, 0.1))).Generate(
            3,
            [.. Enumerable.Range(0, Scenarios)],
            Periods,
            Hardware.WidestVectors
        );

    private static void AssertMean(double expected, Func<int, double> ofScenario)
    {
        var (mean, deviation) = Enumerable.Range(0, Scenarios).Select(ofScenario).ToArray().MeanStandardDeviation();
        Assert.Equal(expected, mean, 4 * deviation / Math.Sqrt(Scenarios));
    }
}
