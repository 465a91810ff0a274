namespace Nestor.Quant.Measures;

/// <summary>
/// VM-21's stochastic reserve: best efforts + E × max(0, adjusted − best efforts). Both are the CTE 70 of the scenario
/// reserves, the first with the hedge and the second without.
/// </summary>
public sealed record StochasticReserve(double ErrorFactor)
{
    public static ConditionalValueAtRisk Cte70 { get; } = new(0.7);

    /// <summary>The level of the risk-based capital that goes with it.</summary>
    public static ConditionalValueAtRisk Cte98 { get; } = new(0.98);

    /// <summary>The weight of the adjusted figure. The rest is that of the best efforts.</summary>
    public double WeightOfAdjusted(double bestEfforts, double adjusted) => adjusted > bestEfforts ? ErrorFactor : 0;

    public double Blend(double bestEfforts, double adjusted) =>
        bestEfforts + (WeightOfAdjusted(bestEfforts, adjusted) * (adjusted - bestEfforts));

    /// <param name="hedged">Each scenario's reserve with the hedge.</param>
    public SampledFigure Of(double[] hedged, double[] unhedged)
    {
        var bestEfforts = SampledFigure.Of(Cte70, hedged);
        var adjusted = SampledFigure.Of(Cte70, unhedged);
        return bestEfforts.Plus(WeightOfAdjusted(bestEfforts.Value, adjusted.Value), adjusted.Minus(bestEfforts));
    }
}
