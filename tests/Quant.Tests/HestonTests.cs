using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class HestonTests
{
    private const int Paths = 1_000_000;

    [Fact]
    public void The_closed_form_gives_the_value_in_QuantLibs_tests() =>
        Assert.Equal(
            16.0701549170,
            Call(100 * Math.Exp(-0.02), 100, 1, new Heston(0.01, 0, 0.04, 0.25, 4, 1, -0.5)),
            1e-7
        );

    /// <summary>
    /// Figures are per year. The second and third are far from Feller's condition, so the exponential branch is common.
    /// </summary>
    [Theory]
    [InlineData(0.04, 0.04, 2, 0.1, 0.3, 12, false)]
    [InlineData(0.04, 0.04, 0.5, 1, -0.9, 12, true)]
    [InlineData(0.01, 0.09, 1, 1, 0.5, 4, false)]
    [InlineData(0.09, 0.02, 9, 0.5, -0.7, 1, true)]
    public void A_gmmb_without_lapse_is_the_closed_form_put(
        double initial,
        double longRun,
        double reversion,
        double xi,
        double rho,
        int perYear,
        bool antithetic
    )
    {
        var market = new Heston(
            0.03 / perYear,
            0,
            initial / perYear,
            longRun / perYear,
            reversion / perYear,
            xi / perYear,
            rho,
            12 / perYear
        );
        var contract = new Annuity(new MaturityBenefit(), 5 * perYear, 1000, 1100) { GrossFee = 0.02 / perYear };
        double Put(double premium) =>
            premium * Math.Pow(1 - contract.GrossFee, contract.Term) is var fund
                ? Call(fund, 1100, contract.Term, market) - fund + (1100 * Math.Exp(-0.15))
                : 0;
        AssertClose(
            new Greeks(Put(1000), (Put(1001) - Put(999)) / 0.002),
            new PricingModel(contract, market, DeltaKind.Total),
            antithetic
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-9)]
    [InlineData(1e-5)]
    public void Without_volatility_of_variance_it_is_gbm(double xi)
    {
        var gbm = new PricingModel(
            Models.Gmwb with
            {
                Term = 60,
                Benefit = new WithdrawalBenefit(0.015),
            },
            new Gbm(0.002, new(0, 0.05)),
            DeltaKind.Total
        );
        AssertClose(
            new ExactEngine(gbm).At(0, gbm.Contract.AtStart, 0),
            gbm with
            {
                Market = new Heston(0.002, 0, 0.0025, 0.0025, 0.1, xi, -0.7),
            },
            antithetic: false
        );
    }

    [Fact]
    public void A_variance_that_moves_without_noise_gives_black_scholes_on_its_mean()
    {
        var model = new PricingModel(
            new Annuity(new MaturityBenefit(), 36, 1000, 1000),
            new Heston(0.002, 0, 0.008, 0.002, 0.1, 0, -0.9),
            DeltaKind.Total
        );
        double mean = 0.002 + (0.006 * (1 - Math.Exp(-3.6)) / 3.6);
        AssertClose(
            new ExactEngine(model with { Market = new Gbm(0.002, new(0, Math.Sqrt(mean))) }).At(
                0,
                model.Contract.AtStart,
                0
            ),
            model,
            antithetic: false
        );
    }

    [Fact]
    public void Outer_scenarios_have_the_drift_the_variance_and_the_leverage_of_the_model_at_any_width()
    {
        const int M = 40_000;
        var market = new Heston(0.002, 0.006, 0.005, 0.003, 0.15, 0.04, -0.7);
        using var block = ScenarioBlock.Generate(market, 1, [.. Enumerable.Range(0, M)], 12, Hardware.WidestVectors);
        double[] growth = block.Growth(12)[..M].ToArray(),
            before = block.States(11).Column(0)[..M].ToArray(),
            after = block.States(12).Column(0)[..M].ToArray();
        Assert.Equal(Math.Exp(0.006), growth.Mean(), 4 * growth.StandardDeviation() / Math.Sqrt(M));
        Assert.Equal(market.PriorState(12)[0], after.Mean(), 4 * after.StandardDeviation() / Math.Sqrt(M));
        Assert.InRange(
            Correlation.Pearson(growth, after.Zip(before, (v, u) => v - (u * Math.Exp(-0.15)))),
            -0.72,
            -0.64
        );
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            using var other = ScenarioBlock.Generate(market, 1, [.. Enumerable.Range(0, 150)], 12, width);
            Assert.Equal(growth.Take(150), other.Growth(12)[..150].ToArray());
        }

        using var filtered = ScenarioBlock.Observe(market, [.. Enumerable.Range(0, M)], 12, i =>
            new(Enumerable.Range(1, 12).Select(t => block.Growth(t)[i]).ToArray(), default)
        );
        Assert.InRange(Accuracy.MeanSquaredGap(filtered.States(12).Column(0)[..M], after) / after.Variance(), 0, 0.6);
    }

    [Theory]
    [InlineData(0, 0, 0, 0, 0)]
    [InlineData(0, 0, 5, 0.25, 1)]
    [InlineData(1, 1, 0, 0.25, 1)]
    [InlineData(1, 0, 5, 0.25, -1)]
    [InlineData(0, 1e-30, 1e-9, 0.25, 0.5)]
    public void The_edges_of_what_a_spec_allows_give_finite_numbers(
        double initial,
        double longRun,
        double reversion,
        double xi,
        double rho
    )
    {
        var model = Models.Reference with { Market = new Heston(0.002, 0, initial, longRun, reversion, xi, rho) };
        SampleSums sums = model
            .Kernel(default, antithetic: true, values: true, Hardware.WidestVectors)
            .Simulate(0, model.Contract.AtStart, initial, 0, 2000);
        Assert.True(double.IsFinite(sums.Value + sums.Delta), $"{sums}");
    }

    private static void AssertClose(Greeks expected, PricingModel model, bool antithetic)
    {
        SampleSums sums = model
            .Kernel(new StreamKey(1, Purpose.Valuation), antithetic, values: true, Hardware.WidestVectors)
            .Simulate(0, model.Contract.AtStart, model.Market.PriorState(0), 0, Paths);
        static double Error(double sum, double squares) =>
            Math.Sqrt(((squares / Paths) - (sum * sum / Paths / Paths)) / Paths);
        Assert.Equal(expected.Value, sums.Value / Paths, 4 * Error(sums.Value, sums.ValueSquares));
        Assert.Equal(expected.DollarDelta, sums.Delta / Paths, 4 * Error(sums.Delta, sums.DeltaSquares));
    }

    /// <summary>By Lewis's (2000) single integral of the characteristic function.</summary>
    private static double Call(double spot, double strike, double term, Heston m)
    {
        double discounted = strike * Math.Exp(-m.Rate * term),
            xi2 = m.VolatilityOfVariance * m.VolatilityOfVariance;
        double Integrand(double u)
        {
            Complex b = m.MeanReversion - (m.Correlation * m.VolatilityOfVariance * new Complex(0.5, u)),
                d = Complex.Sqrt((b * b) + (xi2 * ((u * u) + 0.25)));
            Complex g = (b - d) / (b + d),
                e = Complex.Exp(-d * term);
            Complex exponent =
                (m.MeanReversion * m.LongRunVariance * (((b - d) * term) - (2 * Complex.Log((1 - (g * e)) / (1 - g)))))
                + (m.InitialVariance * (b - d) * (1 - e) / (1 - (g * e)));
            return Complex.Exp((exponent / xi2) + new Complex(0, u * Math.Log(spot / discounted))).Real
                / ((u * u) + 0.25);
        }

        return spot
            - (
                Math.Sqrt(spot * discounted)
                / Math.PI
                * Enumerable.Range(0, 400).Sum(i => Integrate.GaussLegendre(Integrand, i, i + 1, 32))
            );
    }
}
