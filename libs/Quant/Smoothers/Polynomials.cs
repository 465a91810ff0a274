using System.Numerics.Tensors;

namespace Nestor.Quant.Smoothers;

/// <param name="Group">Features of one group, such as an asset's, may have cross terms.</param>
/// <param name="Flag">Whether it has only two values, so that its powers add nothing.</param>
public readonly record struct FeatureKind(int Group, bool Flag);

/// <summary>
/// A constant, and polynomials in each feature. Laguerre's and plain powers span the same functions, so they differ
/// only in rounding.
/// </summary>
public sealed class Polynomials : ITerms
{
    private const int Block = NormalEquations.Block;

    private readonly FeatureKind[] features;
    private readonly int degree;
    private readonly bool laguerre;

    /// <summary>The place of each feature's first term, and then of the first cross term.</summary>
    private readonly int[] starts;
    private readonly (int, int)[] products;

    /// <param name="crossTerms">
    /// Adds, within a group, the product of each two features, and of a flag with each polynomial.
    /// </param>
    public Polynomials(FeatureKind[] features, int degree, bool laguerre, bool crossTerms)
    {
        this.features = features;
        this.degree = degree;
        this.laguerre = laguerre;
        starts = new int[features.Length + 1];
        starts[0] = 1;
        for (int i = 0; i < features.Length; i++)
        {
            starts[i + 1] = starts[i] + (features[i].Flag ? 1 : degree);
        }

        products = !crossTerms
            ? []
            :
            [
                .. features
                    .Index()
                    .GroupBy(feature => feature.Item.Group, feature => feature.Index)
                    .SelectMany(group =>
                        from a in @group
                        from b in @group
                        where !features[a].Flag && (features[b].Flag || a < b)
                        from power in Enumerable.Range(0, features[b].Flag ? degree : 1)
                        select (starts[a] + power, starts[b])
                    ),
            ];
    }

    public int Count => starts[^1] + products.Length;

    public ISmoother Fit(TrainingSet set, Workbench bench)
    {
        bench.Phase = FitPhase.Fitting;
        return new LeastSquares(this, set, set.Count, bench).Fit(null, 0);
    }

    [MethodImpl(AggressiveOptimization)]
    void ITerms.Fill(ReadOnlySpan<double> columns, Span<double> terms)
    {
        terms[..Block].Fill(1);
        for (int i = 0; i < features.Length; i++)
        {
            ReadOnlySpan<double> x = columns.Slice(i * Block, Block);
            ReadOnlySpan<double> last = terms[..Block];
            ReadOnlySpan<double> earlier = last;
            for (int n = 0; n < (features[i].Flag ? 1 : degree); n++)
            {
                // (n + 1) L(n + 1) = (2n + 1 − x) L(n) − n L(n − 1).
                var (constant, slope, carried) =
                    laguerre && !features[i].Flag
                        ? (((2.0 * n) + 1) / (n + 1), -1.0 / (n + 1), -n / (n + 1.0))
                        : (0, 1, 0);
                Span<double> next = terms.Slice((starts[i] + n) * Block, Block);
                for (int row = 0; row < next.Length; row++)
                {
                    next[row] = ((constant + (slope * x[row])) * last[row]) + (carried * earlier[row]);
                }

                earlier = last;
                last = next;
            }
        }

        foreach (var (i, (a, b)) in products.Index())
        {
            TensorPrimitives.Multiply<double>(
                terms.Slice(a * Block, Block),
                terms.Slice(b * Block, Block),
                terms.Slice((starts[^1] + i) * Block, Block)
            );
        }
    }
}
