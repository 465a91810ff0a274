using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Annuities;

/// <summary>Sets a run's losses against better ones of the same scenarios. It adds to the result, and changes nothing in it.</summary>
internal static class LossAudit
{
    public static void Add(Run run, LossJob estimate, LossJob audit)
    {
        LossSample truth = LossReport.Sample(audit.Losses);
        double[] estimated = [.. Enumerable.Range(0, truth.Count).Select(place => estimate.Losses[audit.Request.IndexOf(place)])];
        run.Audit = new Audit { Method = run.Spec.Audit, Scenarios = truth.Count };

        // A simulated audit has noise of its own, which is in both the gap and the variance.
        double noise = LossReport.NoiseOf(audit)?.Variance ?? 0;
        if (truth.MomentsOf(loss => loss).Variance - noise is var variance && Math.Sqrt(variance) > LossReport.Rounding(run.Spec))
        {
            run.Audit.TrueMse = Math.Max(Accuracy.MeanSquaredGap(estimated, audit.Losses) - noise, 0) / variance;
        }

        if (run.Spec.Audit != AuditMethod.Exact)
        {
            return;
        }

        if (run.Spec.Measures.Select(QuantMapping.Level).FirstOrDefault(level => level is not null) is { } tail)
        {
            run.Audit.TailRecall = Accuracy.TailRecall(estimated, audit.Losses, tail);
        }

        foreach (var (spec, result) in run.Spec.Measures.Zip(run.Measures))
        {
            result.Exact = spec.ToRiskMeasure().Of(truth).Value;
            result.Error = result.Value - result.Exact;
            if (result.HasBias && result.Low < result.High && LossReport.IsOutside(result, result.Exact, run.Spec) && !LossReport.IsBiased(result, run.Spec))
            {
                run.Warnings.Add($"The audit finds a {result.Label()} of {result.Show(result.Exact)}, outside the interval: the bias from inner noise is larger than estimated. Use more inner paths.");
            }
        }
    }
}
