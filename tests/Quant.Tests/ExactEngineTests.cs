using MathNet.Numerics.Distributions;

namespace Nestor.Quant.Tests;

public class ExactEngineTests
{
    [Theory]
    [InlineData(240, 0.002, 0.045, 0.002)]
    [InlineData(1, 0.002, 0.045, 0)]
    [InlineData(30, 0.05, 0.4, 0.02)]
    [InlineData(120, -0.001, 0.004, 0.001)]
    [InlineData(1200, 0.001, 0.05, 0.0005)]
    public void A_maturity_benefit_without_lapse_is_a_Black_Scholes_put(int term, double rate, double sigma, double fee)
    {
        var engine = new ExactEngine(
            new(
                new Annuity(new MaturityBenefit(), term, 1000, 1000) { GrossFee = fee },
                new Gbm(rate, new(0, sigma)),
                DeltaKind.Total
            )
        );
        foreach (int period in new[] { 0, term / 2, term - 1 })
        {
            // The outer funds are beyond the grid.
            foreach (double fund in new[] { 1e-6, 100, 800, 990, 1000, 1100, 3000, 1e11 })
            {
                int left = term - period;
                double spot = fund * Math.Pow(1 - fee, left),
                    spread = sigma * Math.Sqrt(left),
                    d1 = ((Math.Log(spot / 1000) + (rate * left)) / spread) + (spread / 2);
                Greeks greeks = engine.At(period, new(fund, 1000), 0);
                Assert.Equal(
                    (1000 * Math.Exp(-rate * left) * Normal.CDF(0, 1, spread - d1)) - (spot * Normal.CDF(0, 1, -d1)),
                    greeks.Value,
                    0.005 + (1e-9 * fund)
                );
                Assert.Equal(-spot * Normal.CDF(0, 1, -d1), greeks.DollarDelta, 0.1 + (1e-9 * fund));
            }
        }
    }

    [Fact]
    public void Simulation_agrees_for_every_combination_of_features()
    {
        const int N = 200_000;
        for (int number = 0; number < 48; number++)
        {
            PricingModel model = Models.Varied(number + 96, longestTerm: 30);
            var engine = new ExactEngine(model);
            var kernel = model.Kernel(
                new StreamKey((ulong)number, Purpose.Valuation),
                number % 3 == 0,
                values: true,
                Hardware.WidestVectors
            );
            MarketState market = model.Market.PriorState(0);
            foreach (
                var (period, fund) in new[]
                {
                    (0, 1500.0),
                    (model.Contract.Term / 2, 650),
                    (model.Contract.Term - 1, 980),
                    (1, 0),
                }
            )
            {
                SampleSums sums = kernel.Simulate(period, new(fund, 1000), market, 0, N);
                Greeks exact = engine.At(period, new(fund, 1000), market);
                double Error(double sum, double squares) =>
                    Math.Sqrt(Math.Max((squares / N) - (sum * sum / N / N), 0) / N);
                Assert.Equal(exact.Value, sums.Value / N, (4 * Error(sums.Value, sums.ValueSquares)) + 0.005);
                Assert.Equal(exact.DollarDelta, sums.Delta / N, (4 * Error(sums.Delta, sums.DeltaSquares)) + 0.05);
            }
        }
    }

    [Fact]
    public void The_total_delta_is_a_bump_of_the_value()
    {
        // At this state the first lapse rate is at its floor, so it does not move with the bump.
        var engine = new ExactEngine(Models.Reference with { Delta = DeltaKind.Total });
        double Value(double fund) => engine.At(100, new(fund, 500), 1).Value;
        Assert.Equal(
            (Value(301) - Value(299)) / 2 * (300 - (0.00375 * 500)),
            engine.At(100, new(300, 500), 1).DollarDelta,
            0.02
        );
    }

    [Fact]
    public void With_no_volatility_the_value_is_that_of_the_only_path_and_the_grid_is_called_coarse()
    {
        var market = new Gbm(0.002, new(0, 0));
        var model = new PricingModel(
            Models.Gmwb with
            {
                Benefit = new WithdrawalBenefit(0.007),
            },
            market,
            DeltaKind.Total
        );
        Greeks expected = ReferenceContract.Value(model, 0, new(1000, 1000), Enumerable.Repeat(Math.Exp(0.002), 240));
        Assert.Equal(expected.Value, new ExactEngine(model).At(0, new(1000, 1000), 0).Value, 0.02);
        Assert.True(LogGrid.For(model.Contract, market).IsCoarseFor(market));
        Assert.False(LogGrid.For(Models.Gmwb, Models.Market).IsCoarseFor(Models.Market));
    }
}
