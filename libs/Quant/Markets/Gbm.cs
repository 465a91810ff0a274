using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>Geometric Brownian motion: one regime, so the state is always 0.</summary>
public sealed record Gbm(double Rate, Regime Returns) : LognormalMarket(Rate)
{
    public override IReadOnlyList<Regime> Regimes => [Returns];

    public override MarketState PriorState(int period) => 0;

    public override double Predict(double state) => 0;

    public override MarketState Filter(MarketState state, double growth) => 0;

    internal override GrowthSampler<V> Sampler<V>(ProbabilityMeasure measure) =>
        new GbmSampler<V>(Curve, Returns.Law(measure, Rate), (float)Returns.Variance);

    private sealed unsafe class GbmSampler<V>(DiscountCurve curve, GrowthLaw law, float variance)
        : GrowthSampler<V>(curve)
        where V : unmanaged, ILanes<V>
    {
        public override void Start(V* states, int ways) { }

        public override void DrawInitialStates(PathStreams<V> streams, V* states, int ways) =>
            new Span<V>(states, ways).Clear();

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
            streams.Draw(growth, null, steps, ways);
            if (Shocks != null)
            {
                new Span<V>(growth, steps * ways).CopyTo(new Span<V>(Shocks, steps * ways));
                new Span<V>(Volatilities, steps * ways).Fill(MathF.Sqrt(variance));
            }

            for (int at = 0; innovations != null && at < steps * ways; at++)
            {
                innovations[at] = V.Fma(growth[at], growth[at], -1f) * variance;
            }

            V intercept = law.Intercept;
            V slope = law.Slope;
            V product = law.MirrorProduct;
            for (int at = 0; at < steps * ways; at++)
            {
                V factor = LaneMath.Exp2(V.Fma(growth[at], slope, intercept));
                growth[at] = factor;
                if (mirror != null)
                {
                    mirror[at] = product / factor;
                }
            }

            if (states != null)
            {
                new Span<V>(states, steps * ways).Clear();
            }
        }
    }
}
