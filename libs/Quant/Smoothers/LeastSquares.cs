using System.Numerics.Tensors;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Smoothers;

/// <summary>
/// Penalised least squares, from sums over a few folds of the examples. The folds give both cross-validation and the
/// fit's noise.
/// </summary>
internal sealed class LeastSquares
{
    private const int Folds = FitNoise.Groups;

    private readonly ITerms terms;
    private readonly Workbench bench;
    private readonly int width;
    private readonly double offset;
    private readonly (double[] Gram, double[] Moments, double Squares)[] folds;
    private readonly double[] gram;
    private readonly double[] moments;

    /// <param name="count">How many of the examples to use.</param>
    public LeastSquares(ITerms terms, TrainingSet set, int count, Workbench bench)
    {
        this.terms = terms;
        this.bench = bench;
        width = set.Width;
        offset = TensorPrimitives.Sum<double>(set.Labels.AsSpan(0, count)) / count;
        NormalEquations[] sums = [.. Enumerable.Range(0, Folds).Select(_ => new NormalEquations(terms.Count))];
        int round = Math.Clamp(200_000_000 / (terms.Count * terms.Count), NormalEquations.Block, 16_384);
        for (int done = 0; done <= count / Folds; done += round)
        {
            bench.Map(Folds, fold =>
            {
                int first = (int)((long)count * fold / Folds) + done;
                int end = (int)((long)count * (fold + 1) / Folds);
                int rows = Math.Min(end - first, round);
                return rows > 0
                    ? sums[fold].Add(terms, set.Features(first, rows), set.Labels.AsSpan(first, rows), offset)
                    : null;
            });
        }

        folds = bench.Map(Folds, fold => (sums[fold].Gram, sums[fold].Moments, sums[fold].Squares));
        gram = folds.Select(fold => fold.Gram).Aggregate((a, b) => Combine(a, b, 1));
        moments = folds.Select(fold => fold.Moments).Aggregate((a, b) => Combine(a, b, 1));
    }

    /// <summary>The sum of squared errors on each fold of the fit to the others.</summary>
    /// <param name="weight">Of the penalty, for all the examples.</param>
    public double CrossValidate(double[] penalty, double weight) =>
        bench
            .Map(Folds, fold =>
            {
                var (own, ownMoments, squares) = folds[fold];
                double[] others = Combine(gram, own, -1);
                TensorPrimitives.MultiplyAdd<double>(penalty, weight * (1 - (1.0 / Folds)), others, others);
                double[] fitted = new Cholesky(others, terms.Count).Solve(Combine(moments, ownMoments, -1));
                return squares + TensorPrimitives.Dot<double>(fitted, Combine(Times(own, fitted), ownMoments, -2));
            })
            .Sum();

    public ISmoother Fit(double[]? penalty, double weight, params Choice[] choices) =>
        bench.Time(() =>
        {
            var factor = new Cholesky(penalty is null ? gram : Combine(gram, penalty, weight), terms.Count);
            double[] fitted = factor.Solve(moments);
            double[] shrinkage = Combine(moments, Times(gram, fitted), -1);
            return new Fitted(
                terms,
                width,
                offset,
                fitted,
                [
                    .. folds.Select(fold =>
                        factor.Solve(
                            Combine(Combine(fold.Moments, Times(fold.Gram, fitted), -1), shrinkage, -1.0 / Folds)
                        )
                    ),
                ],
                choices
            );
        });

    /// <summary>a + weight × b.</summary>
    private static double[] Combine(double[] a, double[] b, double weight)
    {
        double[] sum = GC.AllocateUninitializedArray<double>(a.Length);
        TensorPrimitives.MultiplyAdd<double>(b, weight, a, sum);
        return sum;
    }

    private static double[] Times(double[] matrix, double[] vector) =>
        [
            .. vector.Select(
                (_, row) => TensorPrimitives.Dot<double>(matrix.AsSpan(row * vector.Length, vector.Length), vector)
            ),
        ];

    private sealed class Fitted(
        ITerms terms,
        int width,
        double offset,
        double[] coefficients,
        double[][] pulls,
        Choice[] choices
    ) : ISmoother
    {
        public IReadOnlyList<Choice> Choices => choices;

        public double[] Predict(float[] features) => Evaluate(features, [coefficients], offset);

        public double[] Pulls(float[] features) => Evaluate(features, pulls, 0);

        [MethodImpl(AggressiveOptimization)]
        private double[] Evaluate(float[] features, double[][] sets, double constant)
        {
            const int Block = NormalEquations.Block;
            int count = features.Length / width;
            double[] results = new double[count * sets.Length];
            double[] columns = new double[width * Block];
            double[] block = new double[terms.Count * Block];
            double[] sum = new double[Block];
            for (int first = 0; first < count; first += Block)
            {
                NormalEquations.Transpose(features.AsSpan(first * width), width, columns);
                terms.Fill(columns, block);
                for (int set = 0; set < sets.Length; set++)
                {
                    Array.Fill(sum, constant);
                    for (int term = 0; term < terms.Count; term++)
                    {
                        TensorPrimitives.MultiplyAdd<double>(
                            block.AsSpan(term * Block, Block),
                            sets[set][term],
                            sum,
                            sum
                        );
                    }

                    for (int row = 0; row < Math.Min(Block, count - first); row++)
                    {
                        results[((first + row) * sets.Length) + set] = sum[row];
                    }
                }
            }

            return results;
        }
    }
}
