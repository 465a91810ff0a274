using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Nestor.Quant.Metamodels;

/// <summary>Least squares on each standardised return and, at degree 2, on its square. There are no cross terms.</summary>
public sealed class PolynomialRegression(Weights weights, int degree) : IReturnModel
{
    /// <summary>As in a PyTorch linear layer on the returns and then their squares.</summary>
    public const string Slopes = "output.weight", Intercept = "output.bias";

    /// <summary>Scenarios whose terms fit in the L2 cache.</summary>
    private const int Block = 128;

    private readonly Standardisation scales = Standardisation.From(weights);

    [MethodImpl(AggressiveOptimization)]
    public static PolynomialRegression Fit(Examples examples, int degree, CancellationToken cancellation)
    {
        var scales = Standardisation.Of(examples);
        int periods = examples.Periods, size = (degree * periods) + 1;

        // The loss is the last term, so that X'y comes with X'X.
        double[] terms = new double[(size + 1) * Block], sums = new double[(size + 1) * size];
        for (int first = 0; first < examples.Count; first += Block)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(Block, examples.Count - first);
            for (int i = 0; i < count; i++)
            {
                ReadOnlySpan<float> row = examples.Row(first + i);
                for (int term = 0; term < size - 1; term++)
                {
                    terms[(term * Block) + i] = term < periods ? (row[term] - scales.ReturnMean) / scales.ReturnSd : terms[((term - periods) * Block) + i] * terms[((term - periods) * Block) + i];
                }

                (terms[((size - 1) * Block) + i], terms[(size * Block) + i]) = (1, (examples.Losses[first + i] - scales.LossMean) / scales.LossSd);
            }

            for (int a = 0; a <= size; a++)
            {
                for (int b = 0; b <= Math.Min(a, size - 1); b++)
                {
                    sums[(a * size) + b] += TensorPrimitives.Dot<double>(terms.AsSpan(a * Block, count), terms.AsSpan(b * Block, count));
                }
            }
        }

        // The ridge only matters when there are fewer scenarios than terms.
        Matrix<double> gram = Matrix<double>.Build.Dense(size, size, (a, b) => sums[(Math.Max(a, b) * size) + Math.Min(a, b)] + (a == b ? 1e-6 * examples.Count : 0));
        double[] fitted = [.. gram.Cholesky().Solve(Vector<double>.Build.DenseOfArray(sums[(size * size)..]))];
        Weights weights = scales.ToWeights();
        (weights[Slopes], weights[Intercept]) = (new WeightArray([1, size - 1], fitted[..^1]), new WeightArray([1], fitted[^1..]));
        return new PolynomialRegression(weights, degree);
    }

    [MethodImpl(AggressiveOptimization)]
    public double[] Predict(ReadOnlySpan<float> returns)
    {
        double[] slopes = weights[Slopes].Values;
        int periods = slopes.Length / degree;
        double[] losses = new double[returns.Length / periods];
        double intercept = weights.Scalar(Intercept), inverse = 1 / scales.ReturnSd;
        for (int i = 0; i < losses.Length; i++)
        {
            double sum = intercept;
            for (int t = 0; t < periods; t++)
            {
                double z = (returns[(i * periods) + t] - scales.ReturnMean) * inverse;
                sum += z * (slopes[t] + (degree > 1 ? z * slopes[periods + t] : 0));
            }

            losses[i] = scales.LossMean + (scales.LossSd * sum);
        }

        return losses;
    }

    public Weights ToWeights() => weights;
}
