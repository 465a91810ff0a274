using Nestor.Api.Text;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Accounts;

/// <summary>Sets a run's hedged scenario reserves against better ones of the scenarios that its losses' audit took.</summary>
internal static class ReserveAudit
{
    /// <param name="sample">Null where every scenario was audited.</param>
    public static void Add(Run run, ScenarioReserves reserves, Audited better, AuditSample? sample)
    {
        var estimate = new LossEstimate(reserves.Hedged, reserves.Unhedged, Jobs: []);
        double[] Errors(KeyedRandom? resample)
        {
            int[]? places = sample?.StandIns(resample);
            var found = new LossComparison(
                rounding: 0,
                estimate,
                better.Figures,
                better.Noise,
                sample?.Scenarios,
                places
            );
            return ReserveReport.Excesses(run, found.Error);
        }

        var random = new KeyedRandom(run.Spec.Seed, Purpose.Bootstrap);
        double[] errors = Errors(resample: null);
        double[][] resamples = sample is null
            ? []
            : [.. Enumerable.Range(0, LossAudit.Resamples).Select(_ => Errors(random))];
        foreach (var (place, figure) in ReserveReport.Hedged(run.Reserve).Index())
        {
            figure.Error = errors[place];
            if (sample is null)
            {
                figure.Exact = figure.Value - figure.Error;
            }
            else
            {
                figure.ErrorStandardError = Math.Sqrt(Moments.Of([.. resamples.Select(each => each[place])]).Variance);
            }

            if (LossAudit.IsMissed(figure, run) && !LossReport.IsBiased(figure, run))
            {
                string advice = run.Metamodel is null ? "Use more inner paths." : "Use a larger pilot.";
                run.Warnings.Add(
                    $"The audit finds a {figure.Label()} of {figure.Show(figure.Value - figure.Error)}, "
                        + $"outside {run.Yardstick("the interval")}. {advice}"
                );
            }
        }
    }
}
