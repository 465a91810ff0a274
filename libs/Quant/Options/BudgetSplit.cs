using Nestor.Quant.Draws;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Options;

/// <summary>
/// How the standard procedure errs with M scenarios of N paths: its MSE is about (Bias / N)² + Variance / M.
/// The constants are found by bootstrap from a pilot (Zhang, Liu and Wang 2021).
/// </summary>
public readonly record struct BudgetSplit(double Bias, double Variance)
{
    /// <summary>A scenario's paths are resampled in this many batches.</summary>
    public const int Batches = 16;

    private const int InnerResamples = 40;
    private const int OuterResamples = 200;
    private const int LeastScenarios = 20;

    /// <summary>About as many scenarios as paths in each, within so many paths in all.</summary>
    public static (int Scenarios, int Inner) Pilot(long paths)
    {
        int inner = Math.Max((int)Math.Sqrt(paths) / Batches, 1) * Batches;
        return ((int)(paths / inner), inner);
    }

    /// <param name="batches">For each scenario in turn, the loss from each batch of its paths.</param>
    public static BudgetSplit Bootstrap(RiskMeasure measure, double[] batches, int inner, ulong seed)
    {
        var random = new KeyedRandom(seed, Purpose.Bootstrap);
        double[] losses = [.. batches.Chunk(Batches).Select(own => own.Average())];
        double[] sample = new double[losses.Length];
        double whole = measure.Of(new LossSample(losses)).Value;

        // Resampling n of a scenario's paths adds to its loss the noise of n paths, and so to the measure Bias / n.
        int[] sizes = [Batches / 4, Batches / 2, Batches];
        double[] inverses = [.. sizes.Select(size => (double)Batches / size / inner)];
        double[] gains =
        [
            .. sizes.Select(size =>
                Enumerable.Range(0, InnerResamples).Average(_ => Measure(row => Resampled(row, size))) - whole
            ),
        ];
        double bias = inverses.Zip(gains, (x, y) => x * y).Sum() / inverses.Sum(x => x * x);
        return new BudgetSplit(
            bias,
            losses.Length
                * Moments
                    .Of([
                        .. Enumerable
                            .Range(0, OuterResamples)
                            .Select(_ => Measure(_ => losses[random.Below(losses.Length)])),
                    ])
                    .Variance
        );

        double Resampled(int row, int size)
        {
            double sum = 0;
            for (int i = 0; i < size; i++)
            {
                sum += batches[(row * Batches) + random.Below(Batches)];
            }

            return sum / size;
        }

        double Measure(Func<int, double> loss)
        {
            for (int row = 0; row < sample.Length; row++)
            {
                sample[row] = loss(row);
            }

            return measure.Of(new LossSample(sample)).Value;
        }
    }

    /// <summary>
    /// The N with the least MSE, kept from a cube root of the budget to a few square roots, since a small pilot's
    /// constants are rough.
    /// </summary>
    public int Inner(long budget)
    {
        double least = Math.Cbrt(budget);
        double best = Bias == 0 ? 0 : Math.Cbrt(2 * Bias * Bias * budget / Variance);
        return (int)
            Math.Max(Math.Min(Math.Max(best, least), Math.Min(4 * Math.Sqrt(budget), budget / LeastScenarios)), 1);
    }
}
