using Nestor.Quant.Draws;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Options.Multilevel;

/// <summary>
/// Samples one level of Giles and Haji-Ali's (2019) estimator, for measures that are means of a function of the loss.
/// </summary>
public sealed class LevelSampler(PortfolioPaths paths, double initialValue, RiskMeasure[] measures, ulong seed)
{
    /// <summary>Their N₀, r and C.</summary>
    private const int BaseInner = 4;
    private const double Power = 1.5;
    private const double Confidence = 3;

    private const int MostScenarios = 1024;

    /// <summary>
    /// These measures need no sample for their influence, which is the function that they are the mean of.
    /// </summary>
    private readonly Func<double, double>[] functions =
    [
        .. measures.Select(measure => measure.Influence(new LossSample([0]))),
    ];
    private readonly double[] thresholds = [.. measures.Select(ThresholdOf).OfType<double>()];

    /// <summary>Where a measure's function jumps or bends, which is where more inner paths pay.</summary>
    public static double? ThresholdOf(RiskMeasure measure) =>
        (measure as Exceedance)?.Threshold ?? (measure as MeanExcess)?.Threshold;

    /// <summary>
    /// The most paths that one scenario can take: its own, and under half as many for each of the two choices of their
    /// number.
    /// </summary>
    public long MostPaths(int level) => MostPaths(level, thresholds.Length > 0);

    public static long MostPaths(int level, bool adaptive) =>
        adaptive ? 2L * BaseInner << (2 * level) : (long)BaseInner << level;

    /// <summary>Takes scenarios until the next might not fit the allowance of paths.</summary>
    /// <param name="alone">Whether to sample the level itself, and not its difference from the one below.</param>
    /// <param name="serial">Tells its draws from those of every other call.</param>
    public LevelSums Sample(int level, bool alone, long allowance, int serial, CancellationToken cancellation)
    {
        var sums = new LevelSums(measures.Length);
        while ((int)Math.Min((allowance - sums.Paths) / MostPaths(level), MostScenarios) is > 0 and var count)
        {
            int first = (int)sums.Scenarios;
            float[] states = paths.States(new StreamKey(seed, Purpose.Levels, serial), first, count);
            var (fine, fineCost) = Adapt(level, states, first, count, 2 * serial, cancellation);
            var (coarse, coarseCost) = alone
                ? (fine, 0)
                : Adapt(level - 1, states, first, count, (2 * serial) + 1, cancellation);
            PathRange[] ranges =
            [
                .. Enumerable
                    .Range(0, count)
                    .SelectMany(row =>
                        Parts(row, first + row, Math.Min(fine[row], coarse[row]), Math.Max(fine[row], coarse[row]))
                    ),
            ];
            PayoffSums[] paid = paths.Inner.Simulate(
                new StreamKey(seed, Purpose.Levels, serial),
                states,
                ranges,
                antithetic: false,
                cancellation
            );
            for (int row = 0, at = 0; row < count; row++)
            {
                int size = Math.Min(fine[row], coarse[row]);
                int parts = Math.Max(fine[row], coarse[row]) / size;
                Add(sums, paid.AsSpan(at, parts), size, fine[row] >= coarse[row], alone);
                at = at + parts;
                sums.Paths = sums.Paths + (parts * size);
                sums.FinePaths = sums.FinePaths + fine[row];
            }

            sums.Scenarios = sums.Scenarios + count;
            sums.Paths = sums.Paths + fineCost + coarseCost;
            sums.FinePaths = sums.FinePaths + fineCost;
        }

        return sums;

        static IEnumerable<PathRange> Parts(int row, int scenario, int size, int all) =>
            Enumerable.Range(0, all / size).Select(part => new PathRange(row, scenario, part * size, size));
    }

    /// <summary>
    /// The antithetic difference: both estimates use all the same paths, the one with fewer as the mean over parts of
    /// them.
    /// </summary>
    private void Add(LevelSums sums, ReadOnlySpan<PayoffSums> parts, int size, bool fineIsWhole, bool alone)
    {
        for (int measure = 0; measure < functions.Length; measure++)
        {
            double paid = 0;
            double split = 0;
            foreach (PayoffSums part in parts)
            {
                paid += part.Sum;
                split += functions[measure](initialValue - (part.Sum / size)) / parts.Length;
            }

            double whole = functions[measure](initialValue - (paid / size / parts.Length));
            double fine = fineIsWhole ? whole : split;
            sums.Add(measure, alone ? fine : fine - (fineIsWhole ? split : whole), fine);
        }
    }

    /// <summary>
    /// Their algorithm 1: doubles each scenario's paths until it is clear which side of a threshold its loss is on.
    /// </summary>
    private (int[] Inner, long Cost) Adapt(
        int level,
        float[] states,
        int first,
        int count,
        int serial,
        CancellationToken cancellation
    )
    {
        int least = BaseInner << level;
        int most = thresholds.Length == 0 ? least : least << level;
        int[] inner = [.. Enumerable.Repeat(most, count)];
        int[] open = [.. Enumerable.Range(0, count)];
        long cost = 0;
        for (int n = least; 2 * n < most && open.Length > 0; n *= 2)
        {
            PayoffSums[] paid = paths.Inner.Simulate(
                new StreamKey(seed, Purpose.Adaptation, serial),
                states,
                [.. open.Select(row => new PathRange(row, first + row, n, n))],
                antithetic: false,
                cancellation
            );
            cost += (long)n * open.Length;
            foreach (var (row, sums) in open.Zip(paid))
            {
                double mean = sums.Sum / n;
                double sd = Math.Sqrt(Math.Max((sums.Squares / n) - (mean * mean), 0));
                double distance = thresholds.Min(threshold => Math.Abs(initialValue - mean - threshold));
                inner[row] = n >= most * Math.Pow(Math.Sqrt(most) * distance / (Confidence * sd), -Power) ? n : most;
            }

            open = [.. open.Where(row => inner[row] == most)];
        }

        return (inner, cost);
    }
}
