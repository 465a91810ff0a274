using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Losses;

/// <summary>What a hedge takes off the loss's variance, and off each of a run's measures.</summary>
internal static class HedgeReductions
{
    /// <param name="hedged">With <paramref name="unhedged"/>, the estimate's losses in order.</param>
    public static EffectivenessResult Of(Run run, LossEstimate estimate, LossSample hedged, LossSample unhedged)
    {
        var result = new EffectivenessResult();
        double variance = Moments.Of(estimate.Unhedged).Variance;
        if (Math.Sqrt(variance) > LossReport.Rounding(run))
        {
            result.VarianceReduction = 1 - (Moments.Of(estimate.Losses).Variance / variance);
        }

        foreach (var (spec, measure) in run.Spec.Measures.Zip(run.Measures))
        {
            var reduction = new MeasureReduction { Label = measure.Label(), Value = measure.Unhedged - measure.Value };
            if (measure.HasLow && !run.HasWindowStep)
            {
                Estimate paired = spec.ToRiskMeasure().Difference(estimate.Unhedged, unhedged, estimate.Losses, hedged);
                reduction.Low = paired.Low;
                reduction.High = paired.High;
            }

            if (measure.Unhedged > 0)
            {
                reduction.Share = reduction.Value / measure.Unhedged;
            }

            result.Measures.Add(reduction);
        }

        return result;
    }
}
