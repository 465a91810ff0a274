using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// Andersen's (2008) quadratic-exponential step, with his martingale correction. It is written in the variance's
/// innovation over ξ, so that nothing cancels or divides by zero as ξ goes to 0. Every figure is per step, the variance
/// too.
/// </summary>
internal readonly struct HestonStep
{
    private const float Switch = 1.5f;
    private const float TwoTo31 = 2147483648f;
    private const float Tiny = 1e-20f;

    /// <summary>In Andersen's names, Leverage is ξK₂, Own is K₃ = K₄, and Tilt is ξA.</summary>
    private readonly float Xi;
    private readonly float InverseXi;
    private readonly float Kept;
    private readonly float Pull;
    private readonly float SpreadSlope;
    private readonly float SpreadFloor;
    private readonly float Leverage;
    private readonly float Own;
    private readonly float Tilt;
    private readonly float TiltOverXi;

    public HestonStep(double kappa, double theta, double xi, double rho)
    {
        double kept = Math.Exp(-kappa);
        double lostOverKappa = kappa > 1e-6 ? (1 - kept) / kappa : 1 - (kappa / 2);
        Xi = (float)xi;
        InverseXi = (float)(1 / Math.Max(xi, 1e-12));
        Kept = (float)kept;
        Pull = (float)(theta * (1 - kept));
        SpreadSlope = (float)(kept * lostOverKappa);
        SpreadFloor = (float)(theta * (1 - kept) * lostOverKappa / 2);
        Leverage = (float)((rho * (1 + (kappa / 2))) - (xi / 4));
        Own = (float)((1 - (rho * rho)) / 2);
        Tilt = Leverage + (Xi * Own / 2);
        TiltOverXi = Tilt * InverseXi;
    }

    /// <summary>Of the next variance.</summary>
    [MethodImpl(AggressiveInlining)]
    public V Mean<V>(V v)
        where V : unmanaged, ILanes<V> => V.Max(V.Fma(v, Kept, Pull), Tiny);

    /// <summary>
    /// Returns the next variance. The log return is the drift, plus the centre, plus the spread times a normal of its
    /// own.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public V Advance<V>(V v, V z, V uniform, out V centre, out V ownSpread)
        where V : unmanaged, ILanes<V>
    {
        V one = 1f;
        V xi = Xi;

        // ψ is the next variance's variance over its mean's square.
        V mean = Mean(v);
        V inverse = one / mean;
        V spread = V.Fma(v, SpreadSlope, SpreadFloor) * inverse;
        V psi = spread * inverse * xi * xi;

        // Quadratic: v' = mean (1 + qz)² / (1 + q²), so (v' − mean) / ξ = linear z + square (z² − 1).
        V room = (V)2f - V.Min(psi, Switch);
        V scaled = spread / (room + V.Sqrt(room + room));
        V share = one / V.Fma(scaled * inverse, xi * xi, one);
        V linear = V.Sqrt(scaled * mean) * share * 2f;
        V square = scaled * share * xi;
        V innovation = V.Fma(linear, z, square * V.Fma(z, z, -1f));
        V beta = linear * Tilt;
        V gamma = square * Tilt;

        // Exponential: 0, or with chance 2 / (ψ + 1) an exponential of mean (ψ + 1) mean / 2.
        V stretch = V.Fma(V.Min(psi, 1e12f), 0.5f, 0.5f);
        V position = V.IntToFloat(V.MergeBits(int.MaxValue, uniform, V.Bits(0))) + 0.5f;
        V jump = V.Max(LaneMath.MinusTwoLogOfFraction(position * stretch), 0f) * stretch * mean * 0.5f;
        V tilted = mean * TiltOverXi;

        // The log of the mean of exp(Tilt × innovation), under either law.
        V denominator = V.Max(V.IfGreater(psi, Switch, one - (tilted * stretch), V.Fma(gamma, -2f, one)), 0.01f);
        V ratio = V.IfGreater(psi, Switch, tilted, beta * beta * 0.5f) / denominator;
        V log = LaneMath.MinusTwoLogOfFraction(
            V.IfGreater(psi, Switch, V.Max(one + ratio, Tiny), denominator) * TwoTo31
        );
        V correction = V.IfGreater(psi, Switch, (log * -0.5f) - tilted, V.Fma(log, 0.25f, ratio - gamma));

        V next = V.IfGreater(psi, Switch, jump, V.Max(V.Fma(innovation, xi, mean), 0f));
        innovation = V.IfGreater(psi, Switch, (jump - mean) * InverseXi, innovation);
        centre = V.Fma(innovation, Leverage, V.Fma(v + mean, -0.5f * Own, (V)0f - correction));
        ownSpread = V.Sqrt((v + next) * Own);
        return next;
    }
}
