using MathNet.Numerics.Statistics;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Losses;

/// <summary>
/// The figures of an audit, over all the scenarios or over the stand-ins of a sample. A simulated audit has noise of
/// its own, which is taken out of the errors, the variance and the measures.
/// </summary>
internal sealed class LossComparison
{
    private const int Plotted = 500;

    /// <summary>Ranking is slow, and more would change no digit that is shown.</summary>
    private const int MostRanked = 200_000;

    private static readonly double[] Margins = [0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2];
    private static readonly double[] Levels =
    [
        0.001,
        0.005,
        0.01,
        0.025,
        .. Enumerable.Range(1, 19).Select(i => i / 20.0),
        0.975,
        0.99,
        0.995,
        0.999,
    ];

    private readonly LossEstimate estimate;
    private readonly int[]? scenarios;
    private readonly double[] losses;
    private readonly double[] truth;
    private readonly LossSample trueSample;
    private readonly Lazy<LossSample> estimatedSample;
    private readonly InnerNoise? noise;
    private readonly double? variance;

    /// <param name="audited">The scenarios that <paramref name="better"/> is of; null for all.</param>
    /// <param name="places">Which of those to use, with repeats; null for each once.</param>
    public LossComparison(
        double rounding,
        LossEstimate estimate,
        double[] better,
        InnerNoise? betterNoise,
        int[]? audited,
        int[]? places
    )
    {
        this.estimate = estimate;
        scenarios = places is null ? null : [.. places.Select(place => audited![place])];
        losses = Pick(estimate.Losses);
        truth = places is null ? better : [.. places.Select(place => better[place])];
        noise = places is null ? betterNoise : betterNoise?.Of(places);
        trueSample = LossReport.Sample(truth);
        estimatedSample = new(() => new LossSample(losses));
        double withoutNoise = trueSample.MomentsOf(loss => loss).Variance - (noise?.Variance ?? 0);
        variance = Math.Sqrt(withoutNoise) > rounding ? withoutNoise : null;
    }

    public double Bias => losses.Average() - truth.Average();

    /// <summary>Null when the true losses do not vary. A sample's can be below zero.</summary>
    public double? TrueMse => MseOf(losses);

    public double Truth(RiskMeasure measure)
    {
        double value = measure.Of(trueSample).Value;
        return noise is null ? value : value - noise.Bias(measure, value);
    }

    public double Error(RiskMeasure measure) => measure.Of(estimatedSample.Value).Value - Truth(measure);

    public double TailRecall(double level) =>
        Accuracy.TailRecall(
            estimate.Resimulated is { } again
                ? Enumerable.Range(0, truth.Length).Where(place => again.Contains(scenarios?[place] ?? place))
                : Accuracy.Worst(losses, Accuracy.TailSize(level, losses.Length)),
            TruthForRecall(),
            level
        );

    /// <param name="level">Of the tail, if a measure has one.</param>
    /// <param name="inDetail">False leaves out what says nothing when the losses are the audit's own.</param>
    public Audit Describe(double? level, bool inDetail)
    {
        var audit = new Audit { Bias = Bias };
        if (TrueMse is { } error)
        {
            audit.TrueMse = Math.Max(error, 0);
        }

        if (level is { } tail)
        {
            audit.TailRecall = TailRecall(tail);
        }

        if (inDetail && variance is { } spread)
        {
            AddDetail(audit, Pick(estimate.Predicted ?? estimate.Losses), spread, level ?? 0.95);
        }

        return audit;
    }

    private void AddDetail(Audit audit, double[] predicted, double spread, double level)
    {
        var sample = new LossSample(predicted);
        audit.Qq.Add(
            Levels.Select(at => new QuantilePair
            {
                Level = at,
                TrueLoss = trueSample.Quantile(at),
                EstimatedLoss = sample.Quantile(at),
            })
        );
        foreach (
            int place in Enumerable
                .Range(0, Math.Min(truth.Length, Plotted))
                .Select(i => (int)((long)i * truth.Length / Math.Min(truth.Length, Plotted)))
                .DistinctBy(place => scenarios?[place] ?? place)
        )
        {
            audit.TrueLosses.Add(truth[place]);
            audit.EstimatedLosses.Add(predicted[place]);
        }

        if (sample[1] < sample[sample.Count])
        {
            audit.Pearson = Math.Clamp(
                Correlation.Pearson(predicted, truth) * Math.Sqrt(1 + ((noise?.Variance ?? 0) / spread)),
                -1,
                1
            );
            audit.Spearman = Correlation.Spearman(predicted.Take(MostRanked), truth.Take(MostRanked));
        }

        if (estimate.Predicted is null)
        {
            return;
        }

        // A sample tells how much a margin loses far better than it tells the CVaR, so the level comes from the whole
        // run.
        var cvar = new ConditionalValueAtRisk(level);
        int[] ranking = Accuracy.Ranking(predicted);
        double[] ranked = TruthForRecall();
        double offset = scenarios is null
            ? 0
            : cvar.Of(new LossSample(estimate.Losses)).Value - Error(cvar) - Accuracy.TailMean(ranking, ranked, level);
        audit.MetamodelTrueMse = Math.Max(MseOf(predicted)!.Value, 0);
        audit.Margins.Add(
            Margins.Select(margin =>
            {
                int[] selected = ranking[
                    ..Math.Min(
                        Accuracy.TailSize(level, truth.Length) + (int)Math.Round(margin * truth.Length),
                        truth.Length
                    )
                ];
                return new MarginPoint
                {
                    SafetyMargin = margin,
                    TailRecall = Accuracy.TailRecall(selected, ranked, level),
                    Cvar = offset + Accuracy.TailMean(selected, ranked, level),
                };
            })
        );
    }

    private double[] TruthForRecall() =>
        scenarios is null ? truth : AuditSample.Smoothed(scenarios, Pick(estimate.Predicted ?? estimate.Losses), truth);

    private double? MseOf(double[] estimated) =>
        (Accuracy.MeanSquaredGap(estimated, truth) - (noise?.Variance ?? 0)) / variance;

    private double[] Pick(double[] all) => scenarios is null ? all : [.. scenarios.Select(scenario => all[scenario])];
}
