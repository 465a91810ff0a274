using System.Numerics.Tensors;

namespace Nestor.Quant.Smoothers;

/// <summary>
/// A symmetric matrix's lower factor, by vector dot products. Tuning takes hundreds, and MathNet's scalar one was most
/// of its time.
/// </summary>
internal sealed class Cholesky
{
    private readonly int size;
    private readonly double[] lower;

    /// <summary>
    /// With the least ridge that rounding allows, since terms may repeat one another or be 0 throughout.
    /// </summary>
    public Cholesky(double[] matrix, int size)
    {
        this.size = size;
        lower = new double[size * size];
        for (double ridge = 1e-13; !TryFactor(matrix, ridge); ridge *= 100)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(ridge, 1e3);
        }
    }

    public double[] Solve(double[] right)
    {
        double[] x = [.. right];
        for (int row = 0; row < size; row++)
        {
            x[row] =
                (x[row] - TensorPrimitives.Dot<double>(lower.AsSpan(row * size, row), x.AsSpan(0, row)))
                / lower[(row * size) + row];
        }

        for (int row = size - 1; row >= 0; row--)
        {
            TensorPrimitives.MultiplyAdd<double>(
                lower.AsSpan(row * size, row),
                -(x[row] /= lower[(row * size) + row]),
                x.AsSpan(0, row),
                x.AsSpan(0, row)
            );
        }

        return x;
    }

    [MethodImpl(AggressiveOptimization)]
    private bool TryFactor(double[] matrix, double ridge)
    {
        for (int row = 0; row < size; row++)
        {
            Span<double> own = lower.AsSpan(row * size, size);
            for (int column = 0; column < row; column++)
            {
                own[column] =
                    (
                        matrix[(row * size) + column]
                        - TensorPrimitives.Dot<double>(own[..column], lower.AsSpan(column * size, column))
                    ) / lower[(column * size) + column];
            }

            double diagonal = matrix[(row * size) + row];
            double pivot =
                (diagonal > 0 ? diagonal * (1 + ridge) : 1) - TensorPrimitives.SumOfSquares<double>(own[..row]);
            if (!(pivot > 0))
            {
                return false;
            }

            own[row] = Math.Sqrt(pivot);
        }

        return true;
    }
}
