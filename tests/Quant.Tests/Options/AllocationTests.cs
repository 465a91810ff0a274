using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Nestor.Quant.Options.Multilevel;

namespace Nestor.Quant.Tests.Options;

/// <summary>The procedures that decide for themselves how to spend a budget.</summary>
public class AllocationTests
{
    [Fact]
    public void The_bootstrap_finds_the_constants_of_Gordy_and_Junejas_example()
    {
        // The loss is N(0, 1.09) and an inner path adds a variance of 1. At N = 32 they publish a bias of 9.04 basis
        // points.
        const int Scenarios = 60_000,
            Inner = 64;
        var random = new KeyedRandom(3, Purpose.Pilot);
        float[] outer = new float[Scenarios],
            noise = new float[Scenarios * BudgetSplit.Batches];
        random.Normals(outer);
        random.Normals(noise);
        double[] batches =
        [
            .. noise.Select(
                (each, i) =>
                    (Math.Sqrt(1.09) * outer[i / BudgetSplit.Batches])
                    + (each / Math.Sqrt((double)Inner / BudgetSplit.Batches))
            ),
        ];
        var split = BudgetSplit.Bootstrap(new Exceedance(2.3263479 * Math.Sqrt(1.09)), batches, Inner, 1);

        // Which of the pilot's losses lie just past the threshold gives a standard error of about 0.8 basis points.
        Assert.Equal(9.04e-4, split.Bias / 32, 3e-4);
        Assert.Equal(0.0099, split.Variance, 4 * 0.0099 * Math.Sqrt(2.0 / 200));
        Assert.Equal(2000, new BudgetSplit(20, 1).Inner(10_000_000), 1.0);
    }

    [Theory]
    [InlineData(10_000, 0.1)]
    [InlineData(3_000_000, 0.012)]
    public async Task Multilevel_keeps_to_its_budget_and_finds_the_published_measures(int budget, double mostError)
    {
        RiskMeasure[] measures = [new Exceedance(5.7133), new MeanExcess(5.7133), new TrackingError(5.7133)];
        var sampler = new LevelSampler(
            new PortfolioPaths(Books.Calls, Hardware.WidestVectors),
            ExactValuer.InitialValue(Books.Calls),
            measures,
            1
        );
        int serial = 0;
        var estimator = new MultilevelEstimator(measures, budget, orders =>
            Task.FromResult(
                orders
                    .Select(order => sampler.Sample(order.Level, order.Alone, order.Paths, serial++, default))
                    .ToArray()
            )
        );
        await estimator.RunAsync();
        Assert.InRange(estimator.Spent, 0.8 * budget, budget);
        Assert.InRange(estimator.StandardError(0), 1e-4, mostError);
        Assert.All(new[] { 0.1, 0.184875, 62.5015 }, (truth, i) =>
            Assert.Equal(
                truth,
                estimator.Estimate(i).Value,
                (4 * estimator.StandardError(i)) + (3 * Math.Abs(estimator.Bias(i)))
            )
        );
    }

    [Fact]
    public void A_levels_paths_grow_about_twofold_and_its_variance_falls()
    {
        var sampler = new LevelSampler(
            new PortfolioPaths(Books.Calls, Hardware.WidestVectors),
            ExactValuer.InitialValue(Books.Calls),
            [new Exceedance(5.7133)],
            1
        );
        LevelSums coarse = sampler.Sample(5, false, 8_000_000, 0, default),
            fine = sampler.Sample(7, false, 30_000_000, 1, default);

        // Without adapting, two levels would cost 16 times as much.
        Assert.InRange((double)fine.Paths / fine.Scenarios / ((double)coarse.Paths / coarse.Scenarios), 3, 9);
        Assert.InRange(fine.Variance(0) / coarse.Variance(0), 0.05, 0.6);
    }

    [Fact]
    public void A_slopes_interval_covers_the_true_one()
    {
        double[] budgets = [1e3, 1e4, 1e5];
        int covered = Enumerable
            .Range(0, 100)
            .Count(seed =>
            {
                float[] normals = new float[180];
                new KeyedRandom((ulong)seed, Purpose.Pilot).Normals(normals);
                Estimate slope = Convergence
                    .Slope(
                        budgets,
                        [
                            .. normals
                                .Chunk(60)
                                .Zip(budgets, (own, budget) => own.Select(z => z / Math.Cbrt(budget)).ToArray()),
                        ],
                        1
                    )
                    .Value;
                return slope.Low < -2.0 / 3 && slope.High > -2.0 / 3;
            });
        Assert.InRange(covered, 95 - (4 * Math.Sqrt(4.75)), 100);
        Assert.Null(
            Convergence.Slope(
                budgets,
                [
                    [1],
                    [1],
                    [0],
                ],
                1
            )
        );
    }
}
