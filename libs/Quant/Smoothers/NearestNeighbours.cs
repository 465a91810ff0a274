using Nestor.Quant.Measures;

namespace Nestor.Quant.Smoothers;

/// <summary>
/// The mean label of the nearest examples. Their number is the one that best predicts examples that are left out in
/// turn.
/// </summary>
public sealed class NearestNeighbours(float[] points, double[] labels, Choice neighbours) : ISmoother
{
    public const int MostNeighbours = 4096;

    private const int TuningExamples = 4000;

    private readonly int width = points.Length / labels.Length;
    private readonly KdTree tree = new(points, points.Length / labels.Length);

    public IReadOnlyList<Choice> Choices => [neighbours];

    /// <param name="neighbours">Null to tune it.</param>
    public static ISmoother Fit(TrainingSet set, int? neighbours, Workbench bench)
    {
        bench.Phase = FitPhase.Fitting;
        NearestNeighbours fit = bench.Time(() =>
            new NearestNeighbours(set.Features(0, set.Count), set.Labels, new Choice("neighbours", neighbours ?? 1))
        );
        bench.Phase = FitPhase.Tuning;
        return neighbours is null ? fit.Tuned(bench) : fit;
    }

    public double[] Predict(float[] features) => Each(features, 1, (nearest, result) => result[0] = MeanOf(nearest));

    public double[] Pulls(float[] features) => Each(features, FitNoise.Groups, (nearest, pulls) =>
        {
            double mean = MeanOf(nearest);
            foreach (int example in nearest)
            {
                pulls[example % FitNoise.Groups] += (labels[example] - mean) / nearest.Length;
            }
        });

    /// <summary>
    /// One search gives the error for every number up to its own. It is widened while the best is in the upper half.
    /// </summary>
    private NearestNeighbours Tuned(Workbench bench)
    {
        int limit = Math.Min(labels.Length - 1, MostNeighbours);
        for (int most = Math.Min(128, limit); ; most = Math.Min(4 * most, limit))
        {
            double[][] parts = bench.MapRows(Math.Min(labels.Length, TuningExamples), 250, (first, count) =>
                LeftOutErrors(first, count, most)
            );
            int best = Enumerable.Range(1, most).MinBy(k => parts.Sum(part => part[k - 1]));
            if (best <= most / 2 || most == limit)
            {
                neighbours = new Choice(neighbours.Name, best, best == MostNeighbours);
                return this;
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private double[] LeftOutErrors(int first, int count, int most)
    {
        double[] errors = new double[most];
        int[] nearest = new int[most];
        for (int example = first; example < first + count; example++)
        {
            tree.Nearest(points.AsSpan(example * width, width), example, nearest);
            double sum = 0;
            for (int k = 0; k < most; k++)
            {
                sum += labels[nearest[k]] - labels[example];
                errors[k] += sum * sum / (k + 1) / (k + 1);
            }
        }

        return errors;
    }

    private double MeanOf(int[] examples) => examples.Average(example => labels[example]);

    private double[] Each(float[] features, int results, Action<int[], Span<double>> compute)
    {
        double[] all = new double[features.Length / width * results];
        int[] nearest = new int[(int)neighbours.Value];
        for (int row = 0; row < features.Length / width; row++)
        {
            tree.Nearest(features.AsSpan(row * width, width), -1, nearest);
            compute(nearest, all.AsSpan(row * results, results));
        }

        return all;
    }
}
