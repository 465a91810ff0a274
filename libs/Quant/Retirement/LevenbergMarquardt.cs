using System.Numerics.Tensors;
using Nestor.Quant.Smoothers;

namespace Nestor.Quant.Retirement;

/// <summary>
/// Least squares for a network. Nearly all its time is J'J, for which it has the regressions' vector kernel.
/// </summary>
public static class LevenbergMarquardt
{
    /// <summary>On the squared weights. It keeps a unit from saturating between the training plans.</summary>
    private const double Decay = 2e-6;

    /// <param name="inputs">Row by row.</param>
    /// <param name="report">Told of each step's number.</param>
    public static (LogisticNetwork Network, int Iterations) Fit(
        LogisticNetwork network,
        float[] inputs,
        double[] labels,
        int mostIterations,
        Workbench bench,
        Action<int> report
    )
    {
        int size = network.Count;
        int width = inputs.Length / labels.Length;
        int part = Math.Max(512, (labels.Length + 3) / 4);
        double damping = 1;
        var (residuals, loss) = Score(network);
        for (int iteration = 1; iteration <= mostIterations; iteration++)
        {
            (double[] Gram, double[] Moments)[] parts = bench.MapRows(labels.Length, part, (first, count) =>
            {
                NormalEquations sums = new NormalEquations(size).Add(
                    network,
                    inputs[(first * width)..((first + count) * width)],
                    residuals.AsSpan(first, count),
                    0
                );
                return (sums.Gram, sums.Moments);
            });
            var (gram, descent) = parts.Aggregate(
                (sum, next) => (Plus(sum.Gram, next.Gram), Plus(sum.Moments, next.Moments))
            );
            TensorPrimitives.MultiplyAdd<double>(network.Parameters, -Decay, descent, descent);
            double[] diagonal = [.. Enumerable.Range(0, size).Select(i => gram[i * (size + 1)] + Decay)];
            for (double before = loss; loss == before; damping *= loss == before ? 4 : 1 / 3.0)
            {
                if (damping > 1e8)
                {
                    return (network, iteration - 1);
                }

                for (int i = 0; i < size; i++)
                {
                    gram[i * (size + 1)] = diagonal[i] + damping;
                }

                LogisticNetwork trial = network.With(Plus(new Cholesky(gram, size).Solve(descent), network.Parameters));
                (network, (residuals, loss)) =
                    Score(trial) is var tried && tried.Loss < loss ? (trial, tried) : (network, (residuals, loss));
            }

            damping = Math.Max(damping, 1e-9);
            report(iteration);
        }

        return (network, mostIterations);

        (double[] Residuals, double Loss) Score(LogisticNetwork tried)
        {
            double[] gaps = tried.Predict(inputs);
            TensorPrimitives.Subtract<double>(labels, gaps, gaps);
            return (
                gaps,
                TensorPrimitives.SumOfSquares<double>(gaps)
                    + (Decay * TensorPrimitives.SumOfSquares<double>(tried.Parameters))
            );
        }
    }

    /// <summary>Into the first.</summary>
    private static double[] Plus(double[] sum, double[] more)
    {
        TensorPrimitives.Add<double>(sum, more, sum);
        return sum;
    }
}
