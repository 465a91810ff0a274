using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Sets a run's losses against better ones of the same scenarios. It adds to the result, and changes nothing in it.</summary>
internal sealed class LossAudit
{
    private const int Resamples = 100;

    private readonly RunSpec spec;
    private readonly LossRequest request;
    private readonly int size;

    /// <summary>Whether the run's own losses are what the audit would find.</summary>
    private readonly bool redundant;

    public LossAudit(RunSpec spec, ScenarioSource scenarios)
    {
        this.spec = spec;
        bool sampled = spec.Audit == AuditMethod.Sampled;
        int inner = spec.AuditSample is { HasInner: true } ? spec.AuditSample.Inner : (int)Math.Clamp(16L * (spec.Procedure.Standard?.Inner ?? 0), 2000, Limits.InnerPaths);
        size = !sampled ? scenarios.Count : Math.Min(scenarios.Count, spec.AuditSample is { HasScenarios: true } ? spec.AuditSample.Scenarios : Math.Clamp(scenarios.Count / 200, 300, 1000));
        request = new LossRequest(spec, sampled ? Procedures.Standard(inner) : Procedures.Exact, scenarios) { Draws = InnerDraws.Audit };
        redundant = !sampled && (spec.Procedure.Exact is not null || !request.Hedged);
    }

    public IEnumerable<Effort> Efforts => redundant ? [] : [new Effort(size * request.WorkEach, size)];

    public async Task AddAsync(RunContext context, LossEstimate estimate)
    {
        Run run = context.Run;
        double? level = spec.Measures.Select(QuantMapping.Level).FirstOrDefault(level => level is not null);
        AuditSample? sample = spec.Audit == AuditMethod.Sampled ? new AuditSample(estimate.Predicted ?? estimate.Losses, size, 1 - (level ?? 0.95), spec.Seed) : null;
        LossJob? job = redundant ? null : await context.RunAsync(LossJob.For("audit", request with { Scenarios = sample?.Scenarios }));
        LossComparison Compare(int[]? places) => new(spec, estimate, job?.Losses ?? estimate.Losses, job?.Noise(), sample?.Scenarios, places);

        LossComparison found = Compare(sample?.StandIns());
        run.Audit = found.Describe(level, inDetail: !redundant);
        (run.Audit.Method, run.Audit.Scenarios) = (spec.Audit, size);
        foreach (var (measure, result) in spec.Measures.Select(QuantMapping.ToRiskMeasure).Zip(run.Measures))
        {
            if (sample is null)
            {
                result.Exact = found.Truth(measure);
            }

            result.Error = sample is null ? result.Value - result.Exact : found.Error(measure);
        }

        if (sample is not null)
        {
            var random = new KeyedRandom(spec.Seed, Purpose.Bootstrap);
            AddStandardErrors(run, level, [.. Enumerable.Range(0, Resamples).Select(_ => Compare(sample.StandIns(random)))]);
            if (request.Hedged)
            {
                run.Audit.Inner = request.Inner;
            }
        }

        run.Warnings.Add(run.Measures.Where(result => IsMissed(result, spec) && result.HasBias && !LossReport.IsBiased(result, spec)).Select(result => estimate.Resimulated is null
            ? $"The audit finds a {result.Label()} of {result.Show(result.Value - result.Error)}, outside the interval: the bias from inner noise is larger than estimated. Use more inner paths."
            : $"The audit finds a {result.Label()} of {result.Show(result.Value - result.Error)}, outside the interval. {(result.Error < 0 ? "Part of the tail was missed: widen the margin." : "Use more inner paths.")}"));
    }

    /// <summary>Whether the audit puts the true figure outside the interval, by more than its own sampling could.</summary>
    public static bool IsMissed(MeasureResult result, RunSpec spec) =>
        result.HasError && result.Low < result.High && LossReport.IsOutside(result, result.Value - result.Error, spec) && Math.Abs(result.Error) > 2.5 * result.ErrorStandardError;

    private void AddStandardErrors(Run run, double? level, LossComparison[] resamples)
    {
        run.Audit.BiasStandardError = Spread(resample => resample.Bias);
        if (level is { } tail)
        {
            run.Audit.TailRecallStandardError = Spread(resample => resample.TailRecall(tail));
        }

        if (run.Audit.HasTrueMse)
        {
            run.Audit.TrueMseStandardError = Spread(resample => resample.TrueMse ?? run.Audit.TrueMse);
        }

        foreach (var (measure, result) in spec.Measures.Select(QuantMapping.ToRiskMeasure).Zip(run.Measures))
        {
            result.ErrorStandardError = Spread(resample => resample.Error(measure));
        }

        double Spread(Func<LossComparison, double> figure) => Math.Sqrt(new LossSample([.. resamples.Select(figure)]).MomentsOf(value => value).Variance);
    }
}
