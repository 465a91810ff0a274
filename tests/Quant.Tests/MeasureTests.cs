using MathNet.Numerics.Distributions;

namespace Nestor.Quant.Tests;

public class MeasureTests
{
    [Theory]
    [InlineData(1e-9, 4)]
    [InlineData(50, 1)]
    public void Entropic_risk_rests_on_fewer_scenarios_the_more_averse_it_is(double aversion, double support) =>
        Assert.Equal(support, new EntropicRisk(aversion).Support(new LossSample([1, 2, 3, 4])), 1e-6);

    private static readonly LossSample OneToHundred = new([
        .. Enumerable.Range(1, 100).Reverse().Select(i => (double)i),
    ]);

    public static TheoryData<string, double> ExponentialTruths =>
        new()
        {
            { "var", -Math.Log(0.05) },
            { "cvar", 1 - Math.Log(0.05) },
            { "exceedance", Math.Exp(-3) },
            { "mean_excess", Math.Exp(-3) },
            { "tracking_error", 5 },
            { "mean", 1 },
            { "sd", 1 },
        };

    [Fact]
    public void Measures_follow_their_definitions()
    {
        Assert.Equal(95, new ValueAtRisk(0.95).Of(OneToHundred).Value);
        Assert.Equal(7, new ValueAtRisk(0.07).Of(OneToHundred).Value);
        Assert.Equal(96, new ValueAtRisk(0.951).Of(OneToHundred).Value);
        Assert.Equal(98, new ConditionalValueAtRisk(0.95).Of(OneToHundred).Value, 1e-9);
        Assert.Equal(98 + (3 / 2.5), new ConditionalValueAtRisk(0.975).Of(OneToHundred).Value, 1e-9);
        Assert.Equal(0.11, new Exceedance(90).Of(OneToHundred).Value, 1e-12);
        Assert.Equal(0.55, new MeanExcess(90).Of(OneToHundred).Value, 1e-12);
        Assert.Equal(833.25, new TrackingError(50.5).Of(OneToHundred).Value, 1e-9);
        Assert.Equal(50.5, new MeanLoss().Of(OneToHundred).Value);
        Assert.Equal(Math.Sqrt(833.25 * 100 / 99), new StandardDeviation().Of(OneToHundred).Value, 1e-9);
    }

    [Theory]
    [MemberData(nameof(ExponentialTruths))]
    public void Intervals_cover_the_truth_of_a_skewed_loss_95_times_in_100(string kind, double truth)
    {
        const int Trials = 2000;
        RiskMeasure measure = Measure(kind);
        var random = new MathNet.Numerics.Random.MersenneTwister(1, threadSafe: false);
        double[] losses = new double[2000];
        int covered = Enumerable
            .Range(0, Trials)
            .Count(_ =>
            {
                Exponential.Samples(random, losses, 1);
                Estimate estimate = measure.Of(new LossSample(losses));
                return estimate.Low <= truth && truth <= estimate.High;
            });
        Assert.Equal(0.95, (double)covered / Trials, 3.5 * Math.Sqrt(0.95 * 0.05 / Trials));
    }

    [Fact]
    public void Tiny_and_constant_samples_give_intervals_that_hold_the_value()
    {
        double[][] samples =
        [
            [3],
            [1, 2],
            [5, 5, 5],
            [0, 0, 0, 0, 100],
        ];
        foreach (RiskMeasure measure in ExponentialTruths.Select(row => Measure(row.Data.Item1)))
        {
            Assert.All(samples.Select(sample => measure.Of(new LossSample(sample))), estimate =>
                Assert.InRange(estimate.Value, estimate.Low, estimate.High)
            );
        }
    }

    [Fact]
    public void The_worst_scenarios_and_the_recall_of_the_tail_are_by_rank()
    {
        Assert.Equal([2, 0, 3], Accuracy.Worst([5, 1, 9, 5, 5], 3));
        Assert.Equal([2, 0, 3, 4, 1], Accuracy.Ranking([5, 1, 9, 5, 5]));
        Assert.Equal(5.5, Accuracy.TailMean([0, 2, 3], [9, 8, 1, 2], 0.5));
        Assert.Equal(0.5, Accuracy.TailRecall([0, 3], [9, 8, 1, 2], 0.5));
        Assert.Equal([25, 25, 25, 25], OneToHundred.Histogram(1, 100, 4));
    }

    private static RiskMeasure Measure(string kind) =>
        kind switch
        {
            "var" => new ValueAtRisk(0.95),
            "cvar" => new ConditionalValueAtRisk(0.95),
            "exceedance" => new Exceedance(3),
            "mean_excess" => new MeanExcess(3),
            "tracking_error" => new TrackingError(3),
            "mean" => new MeanLoss(),
            _ => new StandardDeviation(),
        };
}
