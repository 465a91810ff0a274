using MathNet.Numerics.LinearAlgebra;
using static Nestor.Quant.Metamodels.CubicSplines;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// Penalised least squares for a surface (Eilers and Marx 1996). The penalty on differences of neighbouring
/// coefficients carries the surface over states that the pilot seldom met. Its weights are chosen by cross-validation
/// between two halves of the pilot.
/// </summary>
public sealed class SurfaceFit(SurfaceBasis basis)
{
    private const double Stride = 4;

    /// <summary>The blocks are so small that handing each product to other threads costs more than it saves.</summary>
    static SurfaceFit() => MathNet.Numerics.Control.MaxDegreeOfParallelism = 1;

    /// <summary>
    /// Returns the surface, and the squared error of each half's fit on the other half's deltas, over their sum of
    /// squares.
    /// </summary>
    /// <param name="prior">
    /// A surface to shrink towards: the penalty falls on the gap to it, in both roughness and size.
    /// </param>
    public (DeltaSurface Surface, double HeldOutError) Fit(
        SurfaceSums first,
        SurfaceSums second,
        DeltaSurface? prior,
        CancellationToken cancellation
    )
    {
        double squares = Math.Max(first.Squares + second.Squares, 1e-100);
        (first, second) = prior is null ? (first, second) : (first.Less(prior), second.Less(prior));
        Dictionary<Smoothing, double> misfits = [];
        Smoothing best = prior is null ? new(256, 16, 0) : new(4096, 256, 1);
        for (Smoothing? last = null; best != last && misfits.Count < (prior is null ? 20 : 40); )
        {
            last = best;
            best = BestAlong(scale => best with { Time = best.Time * scale });
            best = BestAlong(scale => best with { Fund = best.Fund * scale });
            best = BestAlong(scale => best with { Size = best.Size * scale * scale });
        }

        SurfaceSums both = first.Plus(second);
        Matrix<double>[][] factor = Factor(both, best, cancellation);
        return (
            new DeltaSurface(basis, Coefficients(SurfaceTarget.Delta), Coefficients(SurfaceTarget.Value)),
            misfits[best] / squares
        );

        double[] Coefficients(SurfaceTarget target) =>
            [.. Solve(factor, both, target).Select((gap, i) => gap + (prior?.Coefficients(target)[i] ?? 0))];

        // Tries one weight as it is, a stride larger, and a stride smaller.
        Smoothing BestAlong(Func<double, Smoothing> scaled) =>
            new[] { scaled(1), scaled(Stride), scaled(1 / Stride) }.MinBy(Misfit);

        double Misfit(Smoothing smoothing)
        {
            if (!misfits.TryGetValue(smoothing, out double misfit))
            {
                double[] ofFirst = Solve(Factor(first, smoothing, cancellation), first, SurfaceTarget.Delta);
                double[] ofSecond = Solve(Factor(second, smoothing, cancellation), second, SurfaceTarget.Delta);
                misfit = second.Misfit(ofFirst) + first.Misfit(ofSecond);
                misfits[smoothing] = misfit;
            }

            return misfit;
        }
    }

    /// <summary>
    /// An entry of D'D, for the second differences and a little of the first, which keeps the edges from running off.
    /// </summary>
    private static double Roughness(int a, int b, int count)
    {
        double sum = 0;
        for (int start = Math.Max(Math.Max(a, b) - 2, 0); start <= Math.Min(a, b); start++)
        {
            sum += start + 2 < count ? (a == start + 1 ? -2 : 1) * (b == start + 1 ? -2 : 1) : 0;
            sum += start + 1 < count && Math.Max(a, b) <= start + 1 ? (a == b ? 0.02 : -0.02) : 0;
        }

        return sum;
    }

    private double Penalty(int row, int column, Smoothing smoothing)
    {
        int time = row / basis.SliceSize;
        int fund = row % basis.SliceSize / basis.Powers;
        int otherTime = column / basis.SliceSize;
        int otherFund = column % basis.SliceSize / basis.Powers;
        int power = row % basis.Powers;
        if (power != column % basis.Powers)
        {
            return 0;
        }

        double inTime = fund == otherFund ? smoothing.Time * Roughness(time, otherTime, basis.TimeSplines) : 0;
        double inFund = time == otherTime ? smoothing.Fund * Roughness(fund, otherFund, basis.FundSplines) : 0;
        double ridge = smoothing.Size + (power > 0 ? 0.01 : 1e-6);
        return inTime + inFund + (row == column ? ridge : 0);
    }

    /// <summary>
    /// Cholesky's factor, with a block for each pair of time splines that overlap: [i][gap] is block (i, i − gap), and
    /// the diagonal blocks are inverted. A dense factor would take ten times as long.
    /// </summary>
    private Matrix<double>[][] Factor(SurfaceSums sums, Smoothing smoothing, CancellationToken cancellation)
    {
        int size = basis.SliceSize;
        var factor = new Matrix<double>[basis.TimeSplines][];
        for (int i = 0; i < factor.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            Matrix<double>[] row = factor[i] = new Matrix<double>[Math.Min(i + 1, Order)];
            for (int gap = row.Length - 1; gap >= 0; gap--)
            {
                int top = i * size;
                int left = (i - gap) * size;
                Matrix<double> block = Matrix<double>.Build.Dense(size, size, (r, c) =>
                    sums.Gram(top + r, left + c) + Penalty(top + r, left + c, smoothing)
                );
                for (int further = gap + 1; further < row.Length; further++)
                {
                    block -= row[further].TransposeAndMultiply(factor[i - gap][further - gap]);
                }

                row[gap] =
                    gap == 0 ? block.Cholesky().Factor.Inverse() : block.TransposeAndMultiply(factor[i - gap][0]);
            }
        }

        return factor;
    }

    private double[] Solve(Matrix<double>[][] factor, SurfaceSums sums, SurfaceTarget target)
    {
        Vector<double>[] x =
        [
            .. sums.Cross(target).ToArray().Chunk(basis.SliceSize).Select(Vector<double>.Build.DenseOfArray),
        ];
        for (int i = 0; i < x.Length; i++)
        {
            for (int gap = 1; gap < factor[i].Length; gap++)
            {
                x[i] -= factor[i][gap] * x[i - gap];
            }

            x[i] = factor[i][0] * x[i];
        }

        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] = factor[i][0].TransposeThisAndMultiply(x[i]);
            for (int gap = 1; gap < factor[i].Length; gap++)
            {
                x[i - gap] -= factor[i][gap].TransposeThisAndMultiply(x[i]);
            }
        }

        return [.. x.SelectMany(slice => slice)];
    }

    private readonly record struct Smoothing(double Time, double Fund, double Size);
}
