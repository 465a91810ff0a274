using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Smoothers;

/// <summary>Penalised least squares, from sums over a few folds of the examples. The folds give both cross-validation and the fit's noise.</summary>
internal sealed class LeastSquares
{
    private const int Folds = FitNoise.Groups;

    private readonly ITerms terms;
    private readonly Workbench bench;
    private readonly int width;
    private readonly double offset;
    private readonly (Matrix<double> Gram, Vector<double> Moments, double Squares)[] folds;
    private readonly Matrix<double> gram;
    private readonly Vector<double> moments;

    /// <param name="count">How many of the examples to use.</param>
    public LeastSquares(ITerms terms, TrainingSet set, int count, Workbench bench)
    {
        (this.terms, this.bench, width, offset) = (terms, bench, set.Width, TensorPrimitives.Sum<double>(set.Labels.AsSpan(0, count)) / count);
        NormalEquations[] sums = [.. Enumerable.Range(0, Folds).Select(_ => new NormalEquations(terms.Count))];
        int round = Math.Clamp(200_000_000 / (terms.Count * terms.Count), NormalEquations.Block, 16_384);
        for (int done = 0; done <= count / Folds; done += round)
        {
            bench.Map(Folds, fold => (int)((long)count * fold / Folds) + done is var first && Math.Min((int)((long)count * (fold + 1) / Folds) - first, round) is > 0 and var rows
                ? sums[fold].Add(terms, set.Features(first, rows), set.Labels.AsSpan(first, rows), offset)
                : null);
        }

        folds = bench.Map(Folds, fold => (sums[fold].Gram, sums[fold].Moments, sums[fold].Squares));
        (gram, moments) = (folds.Select(fold => fold.Gram).Aggregate((a, b) => a + b), folds.Select(fold => fold.Moments).Aggregate((a, b) => a + b));
    }

    /// <summary>The sum of squared errors on each fold of the fit to the others.</summary>
    public double CrossValidate(Matrix<double> penalty) => bench.Map(Folds, fold =>
    {
        Vector<double> fitted = Factor(gram - folds[fold].Gram + (penalty * (1 - (1.0 / Folds)))).Solve(moments - folds[fold].Moments);
        return folds[fold].Squares - (2 * fitted * folds[fold].Moments) + (fitted * (folds[fold].Gram * fitted));
    }).Sum();

    public ISmoother Fit(Matrix<double>? penalty, params Choice[] choices) => bench.Time(() =>
    {
        Cholesky<double> factor = Factor(penalty is null ? gram.Clone() : gram + penalty);
        Vector<double> fitted = factor.Solve(moments), shrinkage = (moments - (gram * fitted)) / Folds;
        return new Fitted(terms, width, offset, [.. fitted], [.. folds.Select(fold => factor.Solve(fold.Moments - (fold.Gram * fitted) - shrinkage).ToArray())], choices);
    });

    /// <summary>With the least ridge that rounding allows, since terms may repeat one another or be 0 throughout.</summary>
    private static Cholesky<double> Factor(Matrix<double> matrix)
    {
        Vector<double> diagonal = matrix.Diagonal();
        for (double ridge = 1e-13; ; ridge *= 100)
        {
            matrix.SetDiagonal(diagonal.Map(value => value > 0 ? value * (1 + ridge) : 1, Zeros.Include));
            try
            {
                return matrix.Cholesky();
            }
            catch (ArgumentException) when (ridge < 1)
            {
                // It is not positive definite yet.
            }
        }
    }

    private sealed class Fitted(ITerms terms, int width, double offset, double[] coefficients, double[][] pulls, Choice[] choices) : ISmoother
    {
        public IReadOnlyList<Choice> Choices => choices;

        public double[] Predict(float[] features) => Combine(features, [coefficients], offset);

        public double[] Pulls(float[] features) => Combine(features, pulls, 0);

        [MethodImpl(AggressiveOptimization)]
        private double[] Combine(float[] features, double[][] sets, double constant)
        {
            const int Block = NormalEquations.Block;
            int count = features.Length / width;
            double[] results = new double[count * sets.Length], columns = new double[width * Block], block = new double[terms.Count * Block], sum = new double[Block];
            for (int first = 0; first < count; first += Block)
            {
                NormalEquations.Transpose(features.AsSpan(first * width), width, columns);
                terms.Fill(columns, block);
                for (int set = 0; set < sets.Length; set++)
                {
                    Array.Fill(sum, constant);
                    for (int term = 0; term < terms.Count; term++)
                    {
                        TensorPrimitives.MultiplyAdd<double>(block.AsSpan(term * Block, Block), sets[set][term], sum, sum);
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
