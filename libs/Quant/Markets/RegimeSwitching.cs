using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// Two lognormal regimes (Hardy 2001). Each period the chain moves, then the return is drawn from the new regime.
/// The state is the chance that the period just ended was in regime 2.
/// </summary>
/// <param name="InitialRegime">1 or 2; null draws it from the stationary distribution.</param>
public sealed record RegimeSwitching(
    double Rate,
    Regime First,
    Regime Second,
    double LeaveFirst,
    double LeaveSecond,
    int? InitialRegime = null
) : LognormalMarket(Rate)
{
    public override IReadOnlyList<Regime> Regimes => [First, Second];

    public override MarketState PriorState(int period)
    {
        if (InitialRegime is not { } regime)
        {
            return LeaveFirst / (LeaveFirst + LeaveSecond);
        }

        double state = regime - 1;
        for (int t = 0; t < period; t++)
        {
            state = Predict(state);
        }

        return state;
    }

    public override double Predict(double state) => ((1 - state) * LeaveFirst) + (state * (1 - LeaveSecond));

    public override MarketState Filter(MarketState state, double growth)
    {
        double prior = Predict(state[0]);
        double x = Math.Log(growth);
        if (prior is <= 0 or >= 1)
        {
            return prior;
        }

        // As a ratio of densities, so that a crash that underflows both still has an answer.
        return 1 / (1 + ((1 - prior) / prior * Math.Exp(LogDensity(First, x) - LogDensity(Second, x))));
    }

    internal override GrowthSampler<V> Sampler<V>(ProbabilityMeasure measure) => new RegimeSampler<V>(this, measure);

    private static double LogDensity(Regime regime, double x)
    {
        // A riskless regime is given the spread of a return rounded to six decimals.
        double sigma = Math.Max(regime.Volatility, 1e-6);
        double z = (x - regime.MeanLogReturn) / sigma;
        return (-z * z / 2) - Math.Log(sigma);
    }

    private sealed unsafe class RegimeSampler<V>(RegimeSwitching market, ProbabilityMeasure measure)
        : GrowthSampler<V>(market.Curve)
        where V : unmanaged, ILanes<V>
    {
        private readonly GrowthLaw first = market.First.Law(measure, market.Rate);
        private readonly GrowthLaw second = market.Second.Law(measure, market.Rate);
        private readonly int afterFirst = Uniforms.Threshold(market.Predict(0));
        private readonly int afterSecond = Uniforms.Threshold(market.Predict(1));
        private readonly LaneBuffer<V> uniforms = new(Batch.Block);

        /// <summary>For each lane, the threshold below which its next uniform means regime 2.</summary>
        private readonly LaneBuffer<V> thresholds = new(Batch.Ways);

        [MethodImpl(AggressiveOptimization)]
        public override void Start(V* states, int ways)
        {
            const float LargestInteger = 2147483520f;
            V from = afterFirst;
            V span = (float)((double)afterSecond - afterFirst);
            for (int way = 0; way < ways; way++)
            {
                thresholds.Start[way] = V.FloatToInt(
                    V.Max(V.Min(V.Fma(states[way], span, from), LargestInteger), int.MinValue)
                );
            }
        }

        public override void DrawInitialStates(PathStreams<V> streams, V* states, int ways)
        {
            V prior = V.Bits(Uniforms.Threshold(market.PriorState(0)[0]));
            streams.NextWords(states, ways);
            for (int way = 0; way < ways; way++)
            {
                states[way] = V.IfLessInt(states[way], prior, 1f, 0f);
            }
        }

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
            streams.Draw(growth, uniforms.Start, steps, ways);
            if (innovations != null)
            {
                FindInnovations(growth, innovations, steps, ways);
            }

            if (Shocks != null)
            {
                WriteShocks(growth, steps, ways);
            }

            if (mirror != null)
            {
                ToGrowth<On, Off>(growth, mirror - growth, steps, ways);
            }
            else if (states != null)
            {
                ToGrowth<Off, On>(growth, states - growth, steps, ways);
            }
            else
            {
                ToGrowth<Off, Off>(growth, 0, steps, ways);
            }
        }

        [MethodImpl(AggressiveOptimization)]
        private void WriteShocks(V* normals, nint steps, nint ways)
        {
            V volatility1 = (float)market.First.Volatility;
            V volatility2 = (float)market.Second.Volatility;
            for (nint way = 0; way < ways; way++)
            {
                V threshold = thresholds.Start[way];
                for (nint at = way; at < steps * ways; at += ways)
                {
                    V uniform = uniforms.Start[at];
                    Shocks[at] = normals[at];
                    Volatilities[at] = V.IfLessInt(uniform, threshold, volatility2, volatility1);
                    threshold = V.IfLessInt(uniform, threshold, V.Bits(afterSecond), V.Bits(afterFirst));
                }
            }
        }

        /// <summary>A step in regime 2 also foretells more of them.</summary>
        [MethodImpl(AggressiveOptimization)]
        private void FindInnovations(V* normals, V* innovations, nint steps, nint ways)
        {
            double gap = market.Second.Variance - market.First.Variance;
            double lasting = Lasting(1 - market.LeaveFirst - market.LeaveSecond);
            V variance1 = (float)market.First.Variance;
            V variance2 = (float)market.Second.Variance;
            V foretold = (float)(lasting * gap);
            V next1 = V.Bits(afterFirst);
            V next2 = V.Bits(afterSecond);

            // Minus the mean, which is linear in the chance of regime 2, and so in the threshold.
            V slope = (float)(-(1 + lasting) * gap / Uniforms.Sides);
            V intercept = (float)(-market.First.Variance - ((1 + lasting) * gap / 2));
            V* uniform = uniforms.Start;
            for (nint way = 0; way < ways; way++)
            {
                V t = thresholds.Start[way];
                for (nint at = way; at < steps * ways; at += ways)
                {
                    V c = uniform[at];
                    V square = normals[at] * normals[at];
                    innovations[at] =
                        V.IfLessInt(c, t, V.Fma(square, variance2, foretold), square * variance1)
                        + V.Fma(V.IntToFloat(t), slope, intercept);
                    t = V.IfLessInt(c, t, next2, next1);
                }
            }
        }

        /// <summary>
        /// Turns normals into growth in place. The second output lies <paramref name="other"/> vectors on.
        /// </summary>
        [MethodImpl(AggressiveOptimization)]
        private void ToGrowth<TMirror, TStates>(V* growth, long other, nint steps, nint ways)
            where TMirror : struct, IFeature
            where TStates : struct, IFeature
        {
            V* uniform = uniforms.Start;
            V* lanes = thresholds.Start;
            V intercept1 = first.Intercept;
            V slope1 = first.Slope;
            V product1 = first.MirrorProduct;
            V next1 = V.Bits(afterFirst);
            V intercept2 = second.Intercept;
            V slope2 = second.Slope;
            V product2 = second.MirrorProduct;
            V next2 = V.Bits(afterSecond);
            for (V* end = growth + (steps * ways); growth < end; )
            {
                for (V* threshold = lanes; threshold < lanes + ways; threshold++, growth++, uniform++)
                {
                    V c = *uniform;
                    V t = *threshold;
                    V z = *growth;
                    V factor = LaneMath.Exp2(
                        V.IfLessInt(c, t, V.Fma(z, slope2, intercept2), V.Fma(z, slope1, intercept1))
                    );
                    *threshold = V.IfLessInt(c, t, next2, next1);
                    *growth = factor;
                    if (TMirror.IsOn)
                    {
                        growth[other] = V.IfLessInt(c, t, product2, product1) / factor;
                    }

                    if (TStates.IsOn)
                    {
                        growth[other] = V.IfLessInt(c, t, 1f, 0f);
                    }
                }
            }
        }
    }
}
