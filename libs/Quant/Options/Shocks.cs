using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Options;

/// <summary>
/// Correlated normals for a batch of paths. Under Heston the variances' shocks have the assets' correlations too,
/// which is what gives the assets exactly theirs, whatever the leverage.
/// </summary>
internal sealed unsafe class Shocks<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>Normals drawn at a time for each path, so that they stay in the L1 cache.</summary>
    private const int MostDrawn = 8;

    private readonly int assets;
    private readonly int sets;
    private readonly int drawn;
    private readonly float common;
    private readonly float own;
    private readonly bool heston;

    /// <summary>The rows of the Cholesky factor, end to end. Null where one common shock will do.</summary>
    private readonly float[]? factor;
    private readonly LaneBuffer<V> normals;
    private readonly LaneBuffer<V> uniforms;

    /// <param name="hits">Whether to add a last set, for outer paths' barriers.</param>
    public Shocks(Portfolio portfolio, bool hits)
    {
        assets = portfolio.Assets.Length;
        sets = (portfolio.IsHeston ? 2 : 1) + (hits ? 1 : 0);
        heston = portfolio.IsHeston;
        if (Correlations.Common(portfolio.Correlation) is >= 0 and var correlation)
        {
            common = (float)Math.Sqrt(correlation);
            own = (float)Math.Sqrt(1 - correlation);
        }
        else
        {
            double[,] lower = Correlations.Factor(portfolio.Correlation);
            factor =
            [
                .. Enumerable
                    .Range(0, assets)
                    .SelectMany(a => Enumerable.Range(0, a + 1).Select(b => (float)lower[a, b])),
            ];
        }

        drawn = assets + (common > 0 ? 1 : 0);
        Steps = Math.Max(MostDrawn / (sets * drawn) & ~1, 2);
        normals = new(Steps * sets * drawn * Batch.Ways);
        uniforms = new(heston ? Steps * sets * drawn * Batch.Ways : 1);
    }

    /// <summary>How many are drawn at a time.</summary>
    public int Steps { get; }

    /// <param name="signs">Null, or −1 in the lanes of antithetic paths.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Draw(PathStreams<V> streams, int steps, int ways, V* signs)
    {
        int rows = steps * sets * drawn;
        streams.Draw(normals.Start, heston ? uniforms.Start : null, (rows + 1) & ~1, ways);
        for (V* row = normals.Start, end = row + (rows * ways); signs != null && row < end; row += ways)
        {
            for (int way = 0; way < ways; way++)
            {
                row[way] *= signs[way];
            }
        }

        for (int set = 0; (common > 0 || factor is not null) && set < steps * sets; set++)
        {
            Correlate(normals.Start + (set * drawn * ways), ways);
        }
    }

    /// <param name="set">0 for the price's own shock, and 1 for the variance's.</param>
    [MethodImpl(AggressiveInlining)]
    public V* Normals(int step, int set, int asset, int ways) =>
        normals.Start + (((((step * sets) + set) * drawn) + asset) * ways);

    [MethodImpl(AggressiveInlining)]
    public V* Hits(int step, int asset, int ways) => Normals(step, sets - 1, asset, ways);

    /// <summary>Those that go with the variance's shock.</summary>
    [MethodImpl(AggressiveInlining)]
    public V* Uniforms(int step, int asset, int ways) =>
        uniforms.Start + (Normals(step, 1, asset, ways) - normals.Start);

    [MethodImpl(AggressiveOptimization)]
    private void Correlate(V* z, nint ways)
    {
        // From the last asset back, so that each row is replaced only once the rows after it have used it.
        for (nint asset = assets - 1; asset >= 0; asset--)
        {
            V* row = z + (asset * ways);
            ReadOnlySpan<float> weights = factor is null
                ? []
                : factor.AsSpan((int)(asset * (asset + 1) / 2), (int)asset + 1);
            V diagonal = factor is null ? own : weights[^1];
            for (nint way = 0; way < ways; way++)
            {
                row[way] *= diagonal;
            }

            for (nint other = 0; other < (factor is null ? 1 : asset); other++)
            {
                V* source = z + ((factor is null ? assets : other) * ways);
                V weight = factor is null ? common : weights[(int)other];
                for (nint way = 0; way < ways; way++)
                {
                    row[way] = V.Fma(source[way], weight, row[way]);
                }
            }
        }
    }
}
