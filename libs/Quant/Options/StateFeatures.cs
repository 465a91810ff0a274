using Nestor.Quant.Measures;
using Nestor.Quant.Smoothers;

namespace Nestor.Quant.Options;

/// <summary>
/// What a metamodel sees of the state at the horizon: prices, variances and running averages, standardised, and which
/// barriers are hit.
/// </summary>
public sealed class StateFeatures
{
    /// <summary>
    /// A hit is as far away as this many standard deviations, so that neighbours seldom mix the living and the dead.
    /// </summary>
    private const float Hit = 4;

    private readonly int stateWidth;
    private readonly Feature[] features;
    private readonly (float Mean, float Inverse)[] scales;

    /// <param name="sample">States from which to find the means and spreads.</param>
    public StateFeatures(Portfolio portfolio, float[] sample)
    {
        stateWidth = portfolio.Width;
        features = List(portfolio);
        scales = [.. features.Select(Scale)];

        (float, float) Scale(Feature feature)
        {
            Moments moments = Moments.Of([
                .. Enumerable
                    .Range(0, sample.Length / stateWidth)
                    .Select(row => (double)feature.Of(sample[(row * stateWidth) + feature.Column])),
            ]);
            double sd = Math.Sqrt(moments.Variance);
            return feature.Kind.Flag
                ? (1, -Hit)
                : ((float)moments.Mean, sd > 1e-6 * Math.Abs(moments.Mean) ? (float)(1 / sd) : 0);
        }
    }

    public int Width => features.Length;

    public static FeatureKind[] Kinds(Portfolio portfolio) => [.. List(portfolio).Select(feature => feature.Kind)];

    [MethodImpl(AggressiveOptimization)]
    public float[] Of(float[] states)
    {
        float[] rows = new float[states.Length / stateWidth * Width];
        for (int row = 0, at = 0; at < rows.Length; row += stateWidth)
        {
            for (int i = 0; i < features.Length; i++)
            {
                rows[at++] = (features[i].Of(states[row + features[i].Column]) - scales[i].Mean) * scales[i].Inverse;
            }
        }

        return rows;
    }

    private static Feature[] List(Portfolio portfolio)
    {
        IEnumerable<int> assets = Enumerable.Range(0, portfolio.Assets.Length);
        int fixings = portfolio.FixingsBy(portfolio.Horizon);
        return
        [
            .. assets.Select(asset => new Feature(asset, 1, new(asset, false))),
            .. assets
                .Where(_ => portfolio.IsHeston)
                .Select(asset => new Feature(portfolio.VarianceColumn(asset), 0, new(asset, false))),
            .. assets
                .Where(asset => fixings > 0 && portfolio.SumColumn(asset) >= 0)
                .Select(asset => new Feature(portfolio.SumColumn(asset), 1f / fixings, new(asset, false))),
            .. portfolio
                .Watches.Index()
                .Where(watch => portfolio.IsLive(watch.Item.Barrier, portfolio.Horizon))
                .Select(watch => new Feature(portfolio.AliveColumn(watch.Index), 0, new(watch.Item.Asset, true))),
        ];
    }

    /// <param name="Power">
    /// 0 for a column that is used as it is; otherwise the column is a log, to be multiplied by this.
    /// </param>
    private readonly record struct Feature(int Column, float Power, FeatureKind Kind)
    {
        public float Of(float value) => Power == 0 ? value : MathF.Exp(value * Power);
    }
}
