using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Smoothers;

/// <summary>
/// A mean of the labels with Gaussian weights. The bandwidth is the one that best predicts examples that are left out
/// in turn.
/// </summary>
public sealed class NadarayaWatson : ISmoother
{
    /// <summary>The grid of bandwidths is the powers of 2, in thirds, between these.</summary>
    private const int LeastPlace = -36;
    private const int MostPlace = 18;
    private const int TuningExamples = 4000;

    private readonly float[] points;
    private readonly float[] labels;
    private readonly float[][] columns;
    private readonly double offset;
    private Choice bandwidth;

    private NadarayaWatson(TrainingSet set, double given)
    {
        points = set.Features(0, set.Count);
        offset = set.Labels.Average();
        bandwidth = new Choice("bandwidth", given);
        labels = [.. set.Labels.Select(label => (float)(label - offset))];
        int padded = ((set.Count - 1) / Vector<float>.Count * Vector<float>.Count) + Vector<float>.Count;
        columns =
        [
            .. Enumerable
                .Range(0, set.Width)
                .Select(
                    float[] (feature) =>
                        [
                            .. Enumerable
                                .Range(0, padded)
                                .Select(row => row < set.Count ? points[(row * set.Width) + feature] : 0),
                        ]
                ),
        ];
    }

    public IReadOnlyList<Choice> Choices => [bandwidth];

    /// <param name="bandwidth">In standard deviations of a feature; null to tune it.</param>
    public static ISmoother Fit(TrainingSet set, double? bandwidth, Workbench bench)
    {
        bench.Phase = FitPhase.Fitting;
        NadarayaWatson fit = bench.Time(() => new NadarayaWatson(set, bandwidth ?? 1));
        if (bandwidth is null)
        {
            // From Scott's rule.
            bench.Phase = FitPhase.Tuning;
            double Error(int place) =>
                bench
                    .MapRows(Math.Min(set.Count, TuningExamples), 250, (first, count) =>
                        fit.LeftOutError(first, count, Math.Pow(2, place / 3.0))
                    )
                    .Sum();
            int best = GridSearch
                .Minimise(
                    (int)Math.Round(-3 * Math.Log2(set.Count) / (set.Width + 4)) - 1,
                    2,
                    LeastPlace,
                    MostPlace,
                    Error
                )
                .Best;
            fit.bandwidth = new Choice("bandwidth", Math.Pow(2, best / 3.0), best is LeastPlace or MostPlace);
        }

        return fit;
    }

    public double[] Predict(float[] features)
    {
        float[] weights = new float[columns[0].Length];
        return [.. features.Chunk(columns.Length).Select(query => offset + Mean(query, -1, bandwidth.Value, weights))];
    }

    public double[] Pulls(float[] features)
    {
        float[] weights = new float[columns[0].Length];
        return
        [
            .. features
                .Chunk(columns.Length)
                .SelectMany(query =>
                {
                    double mean = Mean(query, -1, bandwidth.Value, weights);
                    double total = TensorPrimitives.Sum<float>(weights.AsSpan(0, labels.Length));
                    return Enumerable
                        .Range(0, FitNoise.Groups)
                        .Select(group =>
                            (labels.Length * group / FitNoise.Groups)..(labels.Length * (group + 1) / FitNoise.Groups)
                        )
                        .Select(part =>
                            (
                                TensorPrimitives.Dot<float>(weights.AsSpan(part), labels.AsSpan(part))
                                - (mean * TensorPrimitives.Sum<float>(weights.AsSpan(part)))
                            ) / total
                        );
                }),
        ];
    }

    private double LeftOutError(int first, int count, double width)
    {
        float[] weights = new float[columns[0].Length];
        return Enumerable
            .Range(first, count)
            .Sum(example =>
                Math.Pow(
                    Mean(points.AsSpan(example * columns.Length, columns.Length), example, width, weights)
                        - labels[example],
                    2
                )
            );
    }

    [MethodImpl(AggressiveOptimization)]
    private double Mean(ReadOnlySpan<float> query, int except, double width, Span<float> buffer)
    {
        Span<Vector<float>> squares = MemoryMarshal.Cast<float, Vector<float>>(buffer);
        Span<float> weights = buffer[..labels.Length];
        squares.Clear();
        for (int feature = 0; feature < query.Length; feature++)
        {
            ReadOnlySpan<Vector<float>> column = MemoryMarshal.Cast<float, Vector<float>>(columns[feature].AsSpan());
            Vector<float> place = new(query[feature]);
            for (int i = 0; i < squares.Length; i++)
            {
                squares[i] = Vector.MultiplyAddEstimate(column[i] - place, column[i] - place, squares[i]);
            }
        }

        if (except >= 0)
        {
            weights[except] = 1e20f;
        }

        // The nearest example gets a weight of 1, so that they cannot all underflow.
        Vector<float> nearest = new(TensorPrimitives.Min<float>(weights));
        Vector<float> scale = new((float)(-0.5 / (width * width)));
        Vector<float> least = new(-50);
        foreach (ref Vector<float> square in squares)
        {
            square = Vector.Exp(
                Vector.MinNative(Vector.MaxNative((square - nearest) * scale, least), Vector<float>.Zero)
            );
        }

        return TensorPrimitives.Dot<float>(weights, labels) / TensorPrimitives.Sum<float>(weights);
    }
}
