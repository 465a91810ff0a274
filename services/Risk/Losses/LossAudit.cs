using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Risk.Accounts;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Losses;

/// <summary>Better figures of some scenarios, with the noise that they have themselves.</summary>
internal sealed record Audited(double[] Figures, InnerNoise? Noise);

/// <param name="Reserves">Null unless the run has a reserve and a hedge.</param>
internal sealed record AuditFindings(Audited Losses, Audited? Reserves = null);

/// <summary>Where an audit gets its better losses.</summary>
internal interface IAuditSource
{
    /// <summary>How many a sample has, if the run has as many.</summary>
    int Scenarios { get; }

    /// <summary>For one scenario.</summary>
    double WorkEach { get; }

    /// <summary>Inner paths from each state; 0 for none.</summary>
    int Inner { get; }

    /// <summary>Whether the run's own losses are what it would find.</summary>
    bool Redundant { get; }

    /// <param name="scenarios">In rising order; null for all.</param>
    Task<AuditFindings> FindAsync(RunContext context, LossEstimate estimate, int[]? scenarios);
}

/// <summary>
/// Sets a run's losses against better ones of the same scenarios. It adds to the result, and changes nothing in it.
/// </summary>
/// <param name="scenarios">How many the run has.</param>
internal sealed class LossAudit(RunSpec spec, int scenarios, IAuditSource source)
{
    public const int Resamples = 100;

    private readonly int size = spec.Audit == AuditMethod.Sampled ? Math.Min(scenarios, source.Scenarios) : scenarios;

    public IEnumerable<Effort> Efforts => source.Redundant ? [] : [new Effort(size * source.WorkEach, size)];

    /// <summary>The size of a sample where a scenario is cheap.</summary>
    public static int UsualScenarios(int scenarios) => Math.Clamp(scenarios / 200, 300, 1000);

    public async Task AddAsync(RunContext context, LossEstimate estimate)
    {
        Run run = context.Run;
        double? level = spec.Measures.Select(QuantMapping.Level).FirstOrDefault(level => level is not null);
        AuditSample? sample = spec.Audit == AuditMethod.Sampled ? Draw(estimate, level ?? 0.95) : null;
        AuditFindings findings = source.Redundant
            ? new(new Audited(estimate.Losses, Noise: null))
            : await source.FindAsync(context, estimate, sample?.Scenarios);
        var (better, noise) = findings.Losses;
        double rounding = LossReport.Rounding(run);
        LossComparison Compare(int[]? places) => new(rounding, estimate, better, noise, sample?.Scenarios, places);
        LossComparison found = Compare(sample?.StandIns());
        run.Audit = found.Describe(level, inDetail: !source.Redundant);
        run.Audit.Method = spec.Audit;
        run.Audit.Scenarios = size;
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
            AddStandardErrors(
                run,
                level,
                [.. Enumerable.Range(0, Resamples).Select(_ => Compare(sample.StandIns(random)))]
            );
            if (source.Inner > 0)
            {
                run.Audit.Inner = source.Inner;
            }
        }

        run.Warnings.Add(
            run.Measures.Where(result => IsMissed(result, run) && result.HasBias && !LossReport.IsBiased(result, run))
                .Select(Missed)
        );

        if (findings.Reserves is { } reserves)
        {
            ReserveAudit.Add(run, estimate.Reserves!, reserves, sample);
        }

        string Missed(MeasureResult result)
        {
            string finding =
                $"The audit finds a {result.Label()} of {result.Show(result.Value - result.Error)}, "
                + $"outside {run.Yardstick("the interval")}";
            if (estimate.Resimulated is null)
            {
                return $"{finding}: the bias from inner noise is larger than estimated. Use more inner paths.";
            }

            string advice =
                result.Error < 0 ? "Part of the tail was missed: widen the margin." : "Use more inner paths.";
            return $"{finding}. {advice}";
        }
    }

    /// <summary>
    /// Whether the audit puts the true figure outside the interval, by more than its own sampling could.
    /// </summary>
    public static bool IsMissed(MeasureResult result, Run run) =>
        result.HasError
        && result.Low < result.High
        && LossReport.IsOutside(result, result.Value - result.Error, run)
        && Math.Abs(result.Error) > 2.5 * result.ErrorStandardError;

    /// <summary>A book's sample is small, so its strata follow both the narrowest tail and the widest.</summary>
    private AuditSample Draw(LossEstimate estimate, double level)
    {
        double[] ranked = estimate.Predicted ?? estimate.Losses;
        if (spec.Book is null)
        {
            return new AuditSample(ranked, size, 1 - level, spec.Seed);
        }

        double[] levels = [level, .. spec.Measures.Select(QuantMapping.Level).OfType<double>()];
        return new AuditSample(ranked, size, 1 - levels.Max(), spec.Seed, widerShare: 1 - levels.Min());
    }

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

        double Spread(Func<LossComparison, double> figure) =>
            Math.Sqrt(new LossSample([.. resamples.Select(figure)]).MomentsOf(value => value).Variance);
    }
}
