using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// Draws <see cref="Heston"/> growth by <see cref="HestonStep"/>. An antithetic path keeps the variances.
/// </summary>
/// <param name="drift">The log of the mean growth in a period.</param>
internal sealed unsafe class QuadraticExponential<V>(Heston market, double drift) : GrowthSampler<V>(market.Curve)
    where V : unmanaged, ILanes<V>
{
    private const float Log2E = 1.44269504f;

    /// <summary>Variances are per step, not per period.</summary>
    private readonly LaneBuffer<V> variances = new(Batch.Ways);
    private readonly LaneBuffer<V> normals = new(2 * Batch.Ways);
    private readonly LaneBuffer<V> uniforms = new(2 * Batch.Ways);
    private readonly LaneBuffer<V> centres = new(Batch.Ways);
    private readonly LaneBuffer<V> shocks = new(Batch.Ways);
    private readonly int parts = market.Steps;
    private readonly float sharedVariance = (float)(market.Correlation * market.Correlation);
    private readonly float lasting = (float)(market.Steps * Lasting(Math.Exp(-market.MeanReversion)));
    private readonly HestonStep step = new(
        market.MeanReversion / market.Steps,
        market.LongRunVariance / market.Steps,
        market.VolatilityOfVariance / market.Steps,
        market.Correlation
    );

    public override void Start(V* states, int ways)
    {
        for (int way = 0; way < ways; way++)
        {
            variances.Start[way] = states[way] * (1f / parts);
        }
    }

    public override void DrawInitialStates(PathStreams<V> streams, V* states, int ways) =>
        new Span<V>(states, ways).Fill((float)market.InitialVariance);

    [MethodImpl(AggressiveOptimization)]
    public override void Sample(
        PathStreams<V> streams,
        V* growth,
        V* mirror,
        V* states,
        V* innovations,
        int steps,
        int ways
    )
    {
        for (int at = 0; at < steps * ways; at += ways)
        {
            new Span<V>(centres.Start, ways).Fill((float)drift);
            new Span<V>(shocks.Start, ways).Clear();
            V* innovation = innovations == null ? null : innovations + at;
            new Span<V>(innovation, innovation == null ? 0 : ways).Clear();
            for (int part = 0; part < parts; part++)
            {
                streams.Draw(normals.Start, uniforms.Start, 2, ways);
                Advance(innovation, ways);
                for (int way = 0; Shocks != null && way < ways; way++)
                {
                    V earlier = part == 0 ? V.Zero : Shocks[at + way];
                    Shocks[at + way] = V.Fma(normals.Start[ways + way], 1 / MathF.Sqrt(parts), earlier);
                }
            }

            for (int way = 0; way < ways; way++)
            {
                growth[at + way] = Growth(centres.Start[way] + shocks.Start[way]);
                if (mirror != null)
                {
                    mirror[at + way] = Growth(centres.Start[way] - shocks.Start[way]);
                }

                if (states != null)
                {
                    states[at + way] = variances.Start[way] * (float)parts;
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V Growth(V log) => LaneMath.Exp2(V.Max(log * Log2E, -100f));

    /// <summary>
    /// Adds one step's log return, in two parts: what an antithetic path shares, and what it negates.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void Advance(V* innovations, nint ways)
    {
        HestonStep scheme = step;
        for (nint way = 0; way < ways; way++)
        {
            V variance = variances.Start[way];
            V shared = normals.Start[way];
            V own = normals.Start[ways + way];
            V next = variances.Start[way] = scheme.Advance(
                variance,
                shared,
                uniforms.Start[way],
                out V centre,
                out V spread
            );
            centres.Start[way] += centre;
            shocks.Start[way] = V.Fma(spread, own, shocks.Start[way]);
            if (innovations != null)
            {
                V realised = V.Fma(
                    spread * spread,
                    V.Fma(own, own, -1f),
                    variance * sharedVariance * V.Fma(shared, shared, -1f)
                );
                innovations[way] += V.Fma(next - scheme.Mean(variance), lasting, realised);
            }
        }
    }
}
