using Nestor.Quant.Options;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// An index that grows by exp(r + premium − σ²/2 + σ Z) in a period, with no premium when risk-neutral.
/// </summary>
public sealed record LognormalIndex(string Name, double RiskPremium, double Volatility);

/// <summary>Indices whose normal shocks are correlated with each other and with the rate's.</summary>
/// <param name="correlations">Positive semidefinite, with a row for each index and then one for the rate.</param>
public sealed class LognormalIndices(IReadOnlyList<LognormalIndex> indices, double[,] correlations) : IndexModel
{
    public override IReadOnlyList<string> Names { get; } = [.. indices.Select(index => index.Name)];

    internal override bool DriftsWithRate => true;

    public override Market Proxy(double[] exposures, double rate)
    {
        double variance = 0;
        double premium = 0;
        for (int i = 0; i < exposures.Length; i++)
        {
            premium += exposures[i] * indices[i].RiskPremium;
            for (int j = 0; j < exposures.Length; j++)
            {
                double covariance = correlations[i, j] * indices[i].Volatility * indices[j].Volatility;
                variance += exposures[i] * exposures[j] * covariance;
            }
        }

        variance = Math.Max(variance, 0);
        return new Gbm(rate, new Regime(rate + premium - (variance / 2), Math.Sqrt(variance)));
    }

    internal override IndexModel Under(MarketStress stress)
    {
        LognormalIndex Stressed(LognormalIndex index) =>
            new(index.Name, stress.Premium * index.RiskPremium, stress.Volatility * index.Volatility);
        return new LognormalIndices([.. indices.Select(Stressed)], correlations);
    }

    internal override double[,] Covariances()
    {
        double[] spreads = [.. indices.Select(index => index.Volatility), 1];
        double[,] covariances = new double[spreads.Length, spreads.Length];
        for (int i = 0; i < spreads.Length; i++)
        {
            for (int j = 0; j < spreads.Length; j++)
            {
                covariances[i, j] = correlations[i, j] * spreads[i] * spreads[j];
            }
        }

        return covariances;
    }

    internal override IndexSampler<V> Sampler<V>(ProbabilityMeasure measure, bool randomRates) =>
        new CorrelatedSampler<V>(indices, Correlations.Factor(correlations), measure, randomRates);

    private sealed unsafe class CorrelatedSampler<V> : IndexSampler<V>
        where V : unmanaged, ILanes<V>
    {
        private readonly GrowthLaw[] laws;
        private readonly float[][] loadings;
        private readonly LaneBuffer<V> normals;

        /// <param name="factor">The lower Cholesky factor of the correlations.</param>
        public CorrelatedSampler(
            IReadOnlyList<LognormalIndex> indices,
            double[,] factor,
            ProbabilityMeasure measure,
            bool randomRates
        )
            : base(indices.Count)
        {
            int shocks = indices.Count + (randomRates ? 1 : 0);
            float[] LoadingsOf(int row) =>
                [.. Enumerable.Range(0, row + 1).Select(column => (float)factor[row, column])];
            loadings = [.. Enumerable.Range(0, shocks).Select(LoadingsOf)];
            normals = new LaneBuffer<V>(shocks * Steps);
            laws = new GrowthLaw[indices.Count];
            foreach (var (i, index) in indices.Index())
            {
                double meanExcess = index.RiskPremium - (index.Volatility * index.Volatility / 2);
                laws[i] = new Regime(meanExcess, index.Volatility).Law(measure, rate: 0);
                new Span<V>(Volatilities + (i * Steps), Steps).Fill((float)index.Volatility);
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public override void Sample()
        {
            Streams.Draw(normals.Start, uniforms: null, loadings.Length * Steps, ways: 1);
            for (int index = 0; index < laws.Length; index++)
            {
                int row = index * Steps;
                Correlate(loadings[index], Shocks + row);
                Grow(laws[index], Shocks + row, Growth + row, MirrorGrowth + row);
            }

            if (loadings.Length > laws.Length)
            {
                Correlate(loadings[^1], RateShocks);
            }
        }

        [MethodImpl(AggressiveOptimization)]
        private static void Grow(GrowthLaw law, V* shocks, V* growth, V* mirror)
        {
            V intercept = law.Intercept;
            V slope = law.Slope;
            V product = law.MirrorProduct;
            for (nint step = 0; step < Steps; step++)
            {
                V factor = LaneMath.Exp2(V.Fma(shocks[step], slope, intercept));
                growth[step] = factor;
                mirror[step] = product / factor;
            }
        }

        [MethodImpl(AggressiveOptimization)]
        private void Correlate(float[] row, V* shocks)
        {
            new Span<V>(shocks, Steps).Clear();
            for (int column = 0; column < row.Length; column++)
            {
                if (row[column] == 0)
                {
                    continue;
                }

                V loading = row[column];
                V* independent = normals.Start + (column * Steps);
                for (nint step = 0; step < Steps; step++)
                {
                    shocks[step] = V.Fma(loading, independent[step], shocks[step]);
                }
            }
        }
    }
}
