using MathNet.Numerics.Distributions;

namespace Nestor.Quant.Tests;

public class MetamodelTests
{
    public static TheoryData<int> Contracts => [.. Enumerable.Range(0, 16).Select(i => i * 3)];

    [Theory]
    [MemberData(nameof(Contracts))]
    public void A_surface_from_few_inner_paths_gives_nearly_the_exact_losses_and_values(int number)
    {
        PricingModel model = Models.Varied(number);
        var (surface, exact) = (DeltaSurface.From(model, Fit(model, 4000, 16).ToWeights()), new ExactEngine(model));
        using ScenarioBlock unseen = model.Scenarios(2000, seed: 2);
        double[] truth = model.Project(unseen, exact, 0).Losses(),
            found = model.Project(unseen, surface, 0).Losses();
        Assert.InRange(
            Accuracy.MeanSquaredGap(found, truth) / new LossSample(truth).MomentsOf(loss => loss).Variance,
            0,
            0.01
        );

        using ScenarioBlock one = model.Scenarios(1, seed: 2);
        foreach (var (t, state) in model.StatesAlong(one).Index().Skip(1).SkipLast(1))
        {
            MarketState market = one.States(t)[0];
            double tolerance = 0.01 * model.Contract.Premium;
            Assert.Equal(exact.At(t, state, market).Value, surface.At(t, state, market).Value, tolerance);
        }

        Assert.Equal(exact.At(1, new(0, 900), 0).Value, surface.At(1, new(0, 900), 0).Value, 0.01);
        Assert.Equal(0, surface.At(1, new(0, 900), 0).DollarDelta);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_surface_fits_the_shortest_terms_from_the_smallest_pilot(int term)
    {
        PricingModel model = Models.Reference with { Contract = new Annuity(new MaturityBenefit(), term, 1000, 1000) };
        double delta = new ExactEngine(model).At(0, model.Contract.AtStart, 0).DollarDelta;
        Assert.Equal(delta, Fit(model, 18, 2000).At(0, model.Contract.AtStart, 0).DollarDelta, 0.05 * -delta);
    }

    [Fact]
    public void A_related_prior_makes_up_for_a_small_pilot_and_a_wrong_one_does_little_harm()
    {
        PricingModel source =
                Models.Reference with
                {
                    Contract = Models.Gmwb with { Term = 60, Benefit = new WithdrawalBenefit(0.015) },
                },
            target = source with { Contract = source.Contract with { Benefit = new WithdrawalBenefit(0.016) } };
        using ScenarioBlock unseen = target.Scenarios(2000, seed: 2);
        double[] truth = target.Project(unseen, new ExactEngine(target), 0).Losses();
        double Error(PricingModel from) =>
            Accuracy.MeanSquaredGap(
                target
                    .Project(
                        unseen,
                        Fit(
                            target,
                            100,
                            1,
                            from is null
                                ? null
                                : DeltaSurface.Borrowed(new(target, 18, 28), Fit(from, 4000, 16).ToWeights())
                        ),
                        0
                    )
                    .Losses(),
                truth
            );
        double scratch = Error(null);
        Assert.InRange(Error(source), 0, 0.7 * scratch);
        Assert.InRange(
            Error(
                source with
                {
                    Contract = new Annuity(new MaturityBenefit(), 24, 1000, 1000),
                    Market = new Gbm(0.002, new Regime(0.004, 0.03)),
                }
            ),
            0,
            3 * scratch
        );
    }

    [Fact]
    public void Live_steps_are_those_that_the_kernel_spends_on_each_inner_path()
    {
        PricingModel model = Models.Reference with
        {
            Contract = Models.Gmwb with { Term = 60, Benefit = new WithdrawalBenefit(0.02) },
        };
        var kernel = InnerKernel.Create(model, default, antithetic: false, values: false, Hardware.WidestVectors);
        var live = new LiveSteps(new MonteCarloValuer(kernel, new(3), default));
        using ScenarioBlock block = model.Scenarios(101);
        model.Project(block, live, 0);
        Assert.Equal(kernel.PathSteps, 3 * live.Count);
        Assert.InRange(live.Count, 1, (101 * 60 * 61 / 2) - 1);
    }

    [Theory]
    [InlineData(1, 7)]
    [InlineData(2, 13)]
    public void A_regression_recovers_a_polynomial_of_its_degree(int degree, int parameters)
    {
        var random = new Random(1);
        float[] returns = [.. Enumerable.Range(0, 6 * 300).Select(_ => (float)Normal.Sample(random, 0.01, 0.05))];
        double[] losses =
        [
            .. returns.Chunk(6).Select(row => 3 + row.Select((x, t) => (t * x) + ((degree - 1) * 40.0 * x * x)).Sum()),
        ];
        var fitted = PolynomialRegression.Fit(new Examples(returns[..1200], losses[..200]), degree, default);
        Assert.Equal(parameters, fitted.ToWeights()[PolynomialRegression.Slopes].Values.Length + 1);
        Assert.InRange(
            Accuracy.MeanSquaredGap(
                new PolynomialRegression(fitted.ToWeights(), degree).Predict(returns.AsSpan(1200)),
                losses.AsSpan(200)
            ),
            0,
            1e-9
        );
    }

    private static DeltaSurface Fit(PricingModel model, int scenarios, int inner, DeltaSurface prior = null)
    {
        var basis = new SurfaceBasis(model, 18, 28);
        SurfaceSums Half(int first)
        {
            var sums = new SurfaceSums(basis);
            using ScenarioBlock block = model.Scenarios(scenarios / 2, first: first);
            model.Project(
                block,
                new SurfacePilot(model.Simulated(new(1, Purpose.Pilot), new(inner), values: true), sums),
                0
            );
            return sums;
        }

        return new SurfaceFit(basis).Fit(Half(0), Half(scenarios / 2), prior, default).Surface;
    }
}
