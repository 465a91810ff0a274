using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;
using Nestor.Quant.Metamodels;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Staged;

/// <summary>
/// Li's (2025) Algorithms 2 and 3: a pilot, a metamodel, its predictions, and in the first of them a second stage on
/// the tail.
/// </summary>
internal sealed class StagedProcedure : ILossProcedure
{
    /// <summary>Enough to tell whether the scenarios are like those that a stored surface saw.</summary>
    private const int RangeSample = 4096;

    private readonly RunSpec spec;
    private readonly ScenarioSource scenarios;
    private readonly MetamodelCalls metamodels;
    private readonly ModelStage learning;
    private readonly LossRequest projection;
    private readonly LossRequest full;
    private readonly double predictionWorkEach;
    private readonly double expectedTail;
    private readonly List<Job> jobs = [];
    private double standardSteps;
    private double extrapolatedShare;

    /// <param name="full">The simulation that the metamodel stands in for.</param>
    public StagedProcedure(LossRequest full, MetamodelCalls metamodels)
    {
        this.full = full;
        spec = full.Run.Spec;
        scenarios = full.Source;
        this.metamodels = metamodels;
        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        learning = new ModelStage(full, metamodels);
        projection = full with { Valuer = null, CountLiveSteps = true };
        predictionWorkEach =
            metamodel.Kind == MetamodelKind.DeltaSurface ? 0 : projection.WorkEach + (learning.ExampleWork / 3);
        double tail = 1 - (spec.Measures.Min(QuantMapping.Level) ?? 0.95);
        expectedTail = spec.Procedure.TwoStage is not { } second
            ? 0
            : Math.Min(
                second.HasSafetyMargin ? tail + second.SafetyMargin : (1.4 * tail) + (150.0 / scenarios.Count),
                1
            ) * scenarios.Count;
    }

    public IEnumerable<Effort> Efforts =>
        [
            .. learning.Efforts,
            new(scenarios.Count * (projection.WorkEach + predictionWorkEach), scenarios.Count),
            new(expectedTail * full.WorkEach, scenarios.Count),
        ];

    public double PathSteps => learning.PathSteps + (expectedTail * full.PathStepsEach);

    public async Task<LossEstimate> EstimateAsync(RunContext context)
    {
        var (model, spent) = await learning.ObtainAsync(context);
        bool surface = model.Kind == MetamodelKind.DeltaSurface;
        context.Record.Surface = surface ? model.WeightsSha256 : "";
        Valuer? fitted = surface ? new Valuer.Surface(model.WeightsSha256) : null;
        LossJob projected = await context.RunAsync(LossJob.For("predictions", projection with { Valuer = fitted }));
        jobs.AddRange([.. spent, projected]);
        standardSteps = (double)projected.LiveSteps * full.Inner;

        int count =
            !surface ? scenarios.Count
            : spec.Procedure.Metamodel()!.HasModel ? Math.Min(scenarios.Count, RangeSample)
            : 0;
        var (losses, extrapolated) = await metamodels.PredictAsync(
            context,
            model,
            scenarios,
            Enumerable.Range(0, count).Select(i => (int)((long)i * scenarios.Count / count)),
            predictionWorkEach
        );
        extrapolatedShare = (double)extrapolated / Math.Max(count, 1);
        double[] predicted = LossReport.Checked(surface ? projected.Losses : losses);

        context.Run.Model = model.Id;
        context.Run.Metamodel = model;
        model.Spec = null;
        var estimate = new LossEstimate(predicted, projected.Unhedged, jobs) { Predicted = predicted };
        return spec.Procedure.TwoStage is null ? estimate : await ResimulateAsync(context, estimate);
    }

    public async Task ConcludeAsync(RunContext context)
    {
        Run run = context.Run;
        run.Budget.ShareOfStandard = jobs.Sum(job => job.PathSteps) / Math.Max(standardSteps, 1);
        run.Warnings.Add(MetamodelWarnings.Of(run, extrapolatedShare).Except(run.Warnings).ToList());
        if (run.Metamodel.RunId == run.Id && run.Audit is { HasMetamodelTrueMse: true })
        {
            await metamodels.RecordAuditAsync(
                context,
                run.Model,
                run.Metamodel.Scores.TrueMse = run.Audit.MetamodelTrueMse
            );
        }
    }

    private async Task<LossEstimate> ResimulateAsync(RunContext context, LossEstimate first)
    {
        TwoStageSpec second = spec.Procedure.TwoStage;
        var search = new TailSearch(
            first.Losses,
            spec.Measures.ToTailRegion()!.Value,
            second.HasSafetyMargin ? second.SafetyMargin : null,
            second.MissChance,
            spec.Seed
        );
        List<LossJob> rounds = [];
        for (
            double expected = expectedTail;
            search.Next() is { Length: > 0 } next;
            expected = Math.Max(expected - next.Length, 0)
        )
        {
            context.Progress.Total += Math.Max(next.Length - expected, 0) * full.WorkEach;
            rounds.Add(await context.RunAsync(LossJob.For("tail", full with { Scenarios = next })));
            search.Record(
                next,
                LossReport.Checked(rounds[^1].Losses, place => next[place]),
                rounds[^1].Noise()?.Variances ?? new double[next.Length]
            );
        }

        jobs.AddRange(rounds);
        context.Progress.Total -= Math.Max(expectedTail - search.Simulated.Count, 0) * full.WorkEach;
        context.Run.SecondStage = new SecondStage
        {
            Scenarios = search.Simulated.Count,
            SafetyMargin = search.Margin,
            MissChance = search.MissChance,
            ExpectedMisses = search.ExpectedMisses,
        };
        double[] losses = search.Losses();
        InnerNoise? noise = full.FirstHalfShare is { } share
            ? new InnerNoise(Half(halves => halves.First), Half(halves => halves.Second), share)
            : null;
        return first with
        {
            Losses = losses,
            Inner = full.Inner,
            Noise = noise,
            Resimulated = search.Simulated.ToHashSet(),
        };

        double[] Half(Func<(double[] First, double[] Second), double[]> which)
        {
            double[] half = [.. losses];
            foreach (
                var (scenario, loss) in rounds.SelectMany(round =>
                    round.Request.Scenarios!.Zip(which(round.Halves!.Value))
                )
            )
            {
                half[scenario] = loss;
            }

            return half;
        }
    }
}
