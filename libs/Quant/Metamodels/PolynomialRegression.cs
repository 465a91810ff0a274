using System.Numerics.Tensors;
using Nestor.Quant.Smoothers;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// Least squares on each standardised return and, at degree 2, on its square. There are no cross terms.
/// </summary>
public sealed class PolynomialRegression(Weights weights, int degree) : IReturnModel
{
    /// <summary>As in a PyTorch linear layer on the returns and then their squares.</summary>
    public const string Slopes = "output.weight";
    public const string Intercept = "output.bias";

    private readonly Standardisation scales = Standardisation.From(weights);

    public static PolynomialRegression Fit(Examples examples, int degree, CancellationToken cancellation)
    {
        const int Round = 16 * NormalEquations.Block;
        var scales = Standardisation.Of(examples);
        var terms = new Powers(scales, examples.RowLength, degree);
        var sums = new NormalEquations(terms.Count);
        for (int first = 0; first < examples.Count; first += Round)
        {
            cancellation.ThrowIfCancellationRequested();
            int last = Math.Min(first + Round, examples.Count);
            sums.Add(
                terms,
                examples.Returns[(first * examples.RowLength)..(last * examples.RowLength)],
                examples.Losses.AsSpan(first..last),
                scales.LossMean
            );
        }

        // The ridge only matters when there are fewer scenarios than terms.
        int size = terms.Count;
        double[] gram = sums.Gram;
        for (int term = 0; term < size; term++)
        {
            gram[term * (size + 1)] += 1e-6 * examples.Count;
        }

        double[] fitted = [.. new Cholesky(gram, size).Solve(sums.Moments).Select(slope => slope / scales.LossSd)];
        Weights weights = scales.ToWeights();
        weights[Slopes] = new WeightArray([1, size - 1], fitted[..^1]);
        weights[Intercept] = new WeightArray([1], fitted[^1..]);
        return new PolynomialRegression(weights, degree);
    }

    [MethodImpl(AggressiveOptimization)]
    public double[] Predict(ReadOnlySpan<float> returns)
    {
        double[] slopes = weights[Slopes].Values;
        int periods = slopes.Length / degree;
        double[] losses = new double[returns.Length / periods];
        double intercept = weights.Scalar(Intercept);
        double inverse = 1 / scales.ReturnSd;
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

    /// <summary>The standardised returns, then their squares, then 1.</summary>
    private sealed class Powers(Standardisation scales, int periods, int degree) : ITerms
    {
        public int Count => (degree * periods) + 1;

        public void Fill(ReadOnlySpan<double> features, Span<double> terms)
        {
            Span<double> returns = terms[..features.Length];
            TensorPrimitives.Subtract(features, scales.ReturnMean, returns);
            TensorPrimitives.Divide(returns, scales.ReturnSd, returns);
            if (degree > 1)
            {
                TensorPrimitives.Multiply(returns, returns, terms.Slice(returns.Length, returns.Length));
            }

            terms.Slice(degree * returns.Length, NormalEquations.Block).Fill(1);
        }
    }
}
