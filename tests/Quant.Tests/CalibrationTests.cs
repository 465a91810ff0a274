using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Nestor.Quant.Tests;

public class CalibrationTests
{
    private static readonly double[] Truth = [0.012, 0.035, 0.04, -0.016, 0.08, 0.2];

    [Fact]
    public void GBM_is_recovered_and_needs_no_second_regime()
    {
        double[] returns = [.. Normal.Samples(new Random(1), 0.006, 0.045).Take(2000)];

        LikelihoodFit fit = Calibration.FitGbm(returns);

        Assert.Equal(0.006, fit.Parameters[0], 3 * fit.StandardErrors[0]);
        Assert.Equal(0.045, fit.Parameters[1], 3 * fit.StandardErrors[1]);
        Assert.Equal(returns.Sum(x => Normal.PDFLn(fit.Parameters[0], fit.Parameters[1], x)), fit.LogLikelihood, 1e-7);
        Assert.InRange(Calibration.FitRegimes(returns).LogLikelihood - fit.LogLikelihood, 0, 7);
    }

    [Fact]
    public void Two_regimes_are_recovered_with_errors_of_the_stated_size()
    {
        double[][] scores =
        [
            .. Enumerable
                .Range(0, 12)
                .Select(seed => Calibration.FitRegimes(Simulate(seed, 1500).Returns))
                .Select(fit =>
                    Truth.Select((truth, i) => (fit.Parameters[i] - truth) / fit.StandardErrors[i]).ToArray()
                ),
        ];

        Assert.All(Enumerable.Range(0, 6), i =>
            Assert.Equal(0, scores.Average(score => score[i]), 3.5 / Math.Sqrt(12))
        );
        Assert.Equal(1, scores.SelectMany(score => score).RootMeanSquare(), 3 / Math.Sqrt(2 * 72));
    }

    [Fact]
    public void The_likelihood_is_the_sum_over_every_path_of_regimes()
    {
        double[] returns = Simulate(1, 8).Returns;
        double Path(int bits) =>
            returns
                .Select((x, t) => (x, t, Now: 3 * ((bits >> t) & 1), Last: 3 * ((bits >> Math.Max(t - 1, 0)) & 1)))
                .Aggregate(1.0, (product, step) => product
                    * Normal.PDF(Truth[step.Now], Truth[step.Now + 1], step.x)
                    * (
                        step.t == 0 ? Truth[5 - step.Now] / (Truth[2] + Truth[5])
                        : step.Now == step.Last ? 1 - Truth[step.Last + 2]
                        : Truth[step.Last + 2]
                    ));

        Assert.Equal(Math.Log(Enumerable.Range(0, 256).Sum(Path)), Calibration.LogLikelihood(returns, Truth), 1e-10);
    }

    [Fact]
    public void The_filtered_chances_are_calibrated()
    {
        var (returns, regimes) = Simulate(2, 20_000);
        double[] chances = Calibration.FilteredRegimes(returns, Truth);

        double[] innovations =
        [
            .. chances.Zip(regimes).Where(pair => pair.First > 0.5).Select(pair => pair.Second - pair.First),
        ];

        // The innovations of one spell go together, which about doubles their error.
        Assert.Equal(0, innovations.Mean(), 3 * 2 * innovations.StandardDeviation() / Math.Sqrt(innovations.Length));
    }

    private static (double[] Returns, int[] Regimes) Simulate(int seed, int count)
    {
        var (random, regime) = (new Random(seed), 0);
        int[] regimes =
        [
            .. Enumerable.Range(0, count).Select(_ => regime ^= random.NextDouble() < Truth[(3 * regime) + 2] ? 1 : 0),
        ];
        return ([.. regimes.Select(r => Normal.Sample(random, Truth[3 * r], Truth[(3 * r) + 1]))], regimes);
    }
}
