using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// A market of one index, such as <see cref="Heston"/>, beside a curve. It keeps its own real-world drift, and grows at
/// the short rate under the risk-neutral measure.
/// </summary>
/// <param name="rateCorrelation">Of its shock with the rate's; at most <see cref="Market.OwnShare"/> in size.</param>
public sealed class SingleIndex(Market market, double rateCorrelation) : IndexModel
{
    public override IReadOnlyList<string> Names { get; } = [RiskFactor.Index.Name];

    internal override bool DriftsWithRate => false;

    public override Market Proxy(double[] exposures, double rate) => market with { Rate = rate };

    internal override IndexModel Under(MarketStress stress) => new SingleIndex(stress.Apply(market), rateCorrelation);

    internal override double[,] Covariances()
    {
        double volatility = market.TypicalVolatility;
        double withRate = rateCorrelation * volatility;
        return new[,]
        {
            { volatility * volatility, withRate },
            { withRate, 1 },
        };
    }

    internal override IndexSampler<V> Sampler<V>(ProbabilityMeasure measure, bool randomRates)
    {
        double withOwnShock = rateCorrelation == 0 ? 0 : Math.Clamp(rateCorrelation / market.OwnShare, -1, 1);
        Market discounted = market with { Rate = 0 };
        return new Adapter<V>(discounted.Sampler<V>(measure), measure, randomRates ? withOwnShock : null);
    }

    private sealed unsafe class Adapter<V> : IndexSampler<V>
        where V : unmanaged, ILanes<V>
    {
        private readonly GrowthSampler<V> sampler;
        private readonly bool isRealWorld;
        private readonly double? correlation;

        /// <param name="correlation">Of the rate's shock with the index's own; null if rates are not random.</param>
        public Adapter(GrowthSampler<V> sampler, ProbabilityMeasure measure, double? correlation)
            : base(indices: 1)
        {
            this.sampler = sampler;
            this.correlation = correlation;
            isRealWorld = measure == ProbabilityMeasure.RealWorld;
            sampler.Shocks = Shocks;
            sampler.Volatilities = Volatilities;
        }

        public override void DrawInitialStates() => sampler.DrawInitialStates(Streams, States, ways: 1);

        public override void Start() => sampler.Start(States, ways: 1);

        [MethodImpl(AggressiveOptimization)]
        public override void Sample()
        {
            V* mirror = isRealWorld ? null : MirrorGrowth;
            V* states = isRealWorld ? States : null;
            sampler.Sample(Streams, Growth, mirror, states, innovations: null, Steps, ways: 1);
            if (correlation is not { } shared)
            {
                return;
            }

            Streams.Draw(RateShocks, uniforms: null, Steps, ways: 1);
            V onIndex = (float)shared;
            V onItself = (float)Math.Sqrt(1 - (shared * shared));
            for (int step = 0; step < Steps; step++)
            {
                RateShocks[step] = V.Fma(onIndex, Shocks[step], onItself * RateShocks[step]);
            }
        }
    }
}
