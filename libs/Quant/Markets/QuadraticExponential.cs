using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// Andersen's (2008) step for <see cref="Heston"/>, with his martingale correction. It is written in the variance's
/// surprise over ξ, so that nothing cancels or divides by zero as ξ goes to 0. An antithetic path keeps the variances.
/// </summary>
/// <param name="drift">The log of the mean growth in a period.</param>
internal sealed unsafe class QuadraticExponential<V>(Heston market, double drift) : GrowthSampler<V>
    where V : unmanaged, ILanes<V>
{
    private const float Switch = 1.5f, TwoTo31 = 2147483648f, Tiny = 1e-20f, Log2E = 1.44269504f;

    /// <summary>Variances are per step, not per period.</summary>
    private readonly LaneBuffer<V> variances = new(Batch.Ways);
    private readonly LaneBuffer<V> normals = new(2 * Batch.Ways), coins = new(2 * Batch.Ways), centres = new(Batch.Ways), shocks = new(Batch.Ways);
    private readonly Step step = new(market);

    public override void Start(V* states, int ways)
    {
        for (int way = 0; way < ways; way++)
        {
            variances.Start[way] = states[way] * (1f / step.Count);
        }
    }

    public override void DrawInitialStates(PathStreams<V> streams, V* states, int ways) => new Span<V>(states, ways).Fill((float)market.InitialVariance);

    [MethodImpl(AggressiveOptimization)]
    public override void Sample(PathStreams<V> streams, V* growth, V* mirror, V* states, int steps, int ways)
    {
        for (int at = 0; at < steps * ways; at += ways)
        {
            new Span<V>(centres.Start, ways).Fill((float)drift);
            new Span<V>(shocks.Start, ways).Clear();
            for (int part = 0; part < step.Count; part++)
            {
                streams.Draw(normals.Start, coins.Start, 2, ways);
                Advance(ways);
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
                    states[at + way] = variances.Start[way] * (float)step.Count;
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V Growth(V log) => LaneMath.Exp2(V.Max(log * Log2E, -100f));

    /// <summary>Adds one step's log return, in two parts: what an antithetic path shares, and what it negates.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Advance(nint ways)
    {
        Step k = step;
        V one = 1f, xi = k.Xi;
        for (nint way = 0; way < ways; way++)
        {
            // The next variance has this mean, and ψ is its variance over the mean's square.
            V v = variances.Start[way], z = normals.Start[way], mean = V.Max(V.Fma(v, k.Kept, k.Pull), Tiny);
            V inverse = one / mean, spread = V.Fma(v, k.SpreadSlope, k.SpreadFloor) * inverse, psi = spread * inverse * xi * xi;

            // Quadratic: v' = mean (1 + qz)² / (1 + q²), so (v' − mean) / ξ = linear z + square (z² − 1).
            V room = (V)2f - V.Min(psi, Switch), scaled = spread / (room + V.Sqrt(room + room)), share = one / V.Fma(scaled * inverse, xi * xi, one);
            V linear = V.Sqrt(scaled * mean) * share * 2f, square = scaled * share * xi;
            V surprise = V.Fma(linear, z, square * V.Fma(z, z, -1f)), beta = linear * k.Tilt, gamma = square * k.Tilt;

            // Exponential: 0, or with chance 2 / (ψ + 1) an exponential of mean (ψ + 1) mean / 2.
            V stretch = V.Fma(V.Min(psi, 1e12f), 0.5f, 0.5f), uniform = V.IntToFloat(V.MergeBits(int.MaxValue, coins.Start[way], V.Bits(0))) + 0.5f;
            V jump = V.Max(LaneMath.MinusTwoLogOfFraction(uniform * stretch), 0f) * stretch * mean * 0.5f, tilted = mean * k.TiltOverXi;

            // The log of the mean of exp(Tilt × surprise), under either law.
            V denominator = V.Max(V.IfGreater(psi, Switch, one - (tilted * stretch), V.Fma(gamma, -2f, one)), 0.01f);
            V ratio = V.IfGreater(psi, Switch, tilted, beta * beta * 0.5f) / denominator;
            V log = LaneMath.MinusTwoLogOfFraction(V.IfGreater(psi, Switch, V.Max(one + ratio, Tiny), denominator) * TwoTo31);
            V correction = V.IfGreater(psi, Switch, (log * -0.5f) - tilted, V.Fma(log, 0.25f, ratio - gamma));

            V next = V.IfGreater(psi, Switch, jump, V.Max(V.Fma(surprise, xi, mean), 0f));
            surprise = V.IfGreater(psi, Switch, (jump - mean) * k.InverseXi, surprise);
            variances.Start[way] = next;
            centres.Start[way] += V.Fma(surprise, k.Leverage, V.Fma(v + mean, -0.5f * k.Own, (V)0f - correction));
            shocks.Start[way] = V.Fma(V.Sqrt((v + next) * k.Own), normals.Start[ways + way], shocks.Start[way]);
        }
    }

    /// <summary>In Andersen's names, Leverage is ξK₂, Own is K₃ = K₄, and Tilt is ξA.</summary>
    private readonly struct Step
    {
        public readonly int Count;
        public readonly float Xi, InverseXi, Kept, Pull, SpreadSlope, SpreadFloor, Leverage, Own, Tilt, TiltOverXi;

        public Step(Heston market)
        {
            Count = market.Steps;
            double kappa = market.MeanReversion / Count, theta = market.LongRunVariance / Count, xi = market.VolatilityOfVariance / Count, rho = market.Correlation;
            double kept = Math.Exp(-kappa), lostOverKappa = kappa > 1e-6 ? (1 - kept) / kappa : 1 - (kappa / 2);
            (Xi, InverseXi, Kept, Pull) = ((float)xi, (float)(1 / Math.Max(xi, 1e-12)), (float)kept, (float)(theta * (1 - kept)));
            (SpreadSlope, SpreadFloor) = ((float)(kept * lostOverKappa), (float)(theta * (1 - kept) * lostOverKappa / 2));
            (Leverage, Own) = ((float)((rho * (1 + (kappa / 2))) - (xi / 4)), (float)((1 - (rho * rho)) / 2));
            Tilt = Leverage + (Xi * Own / 2);
            TiltOverXi = Tilt * InverseXi;
        }
    }
}
