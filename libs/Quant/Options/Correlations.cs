using MathNet.Numerics.LinearAlgebra;

namespace Nestor.Quant.Options;

public static class Correlations
{
    /// <summary>An eigenvalue no further below 0 than this is rounding.</summary>
    public const double Rounding = 1e-9;

    public static double[,] Pairwise(int assets, double correlation) =>
        Matrix<double>.Build.Dense(assets, assets, (a, b) => a == b ? 1 : correlation).ToArray();

    /// <summary>The correlation that every pair has; null if they differ.</summary>
    public static double? Common(double[,] matrix)
    {
        int size = matrix.GetLength(0);
        return size == 1 ? 0
            : Enumerable.Range(0, size).All(a => Enumerable.Range(0, a).All(b => matrix[a, b] == matrix[1, 0]))
                ? matrix[1, 0]
            : null;
    }

    public static double LeastEigenvalue(double[,] symmetric) =>
        Matrix<double>.Build.DenseOfArray(symmetric).Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);

    /// <summary>The lower Cholesky factor. The diagonal is raised a trace, so that a singular matrix has one.</summary>
    internal static double[,] Factor(double[,] matrix) =>
        (
            Matrix<double>.Build.DenseOfArray(matrix)
            + (2 * Rounding * Matrix<double>.Build.DenseIdentity(matrix.GetLength(0)))
        )
            .Cholesky()
            .Factor.ToArray();
}
