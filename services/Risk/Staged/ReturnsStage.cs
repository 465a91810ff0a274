using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Staged;

/// <summary>
/// Predicts from a scenario's returns: by a delta surface in the workers, or by another model in the Metamodels service.
/// </summary>
internal sealed class ReturnsStage : IPredictions
{
    /// <summary>Enough to tell whether the scenarios are like those that a stored surface saw.</summary>
    private const int RangeSample = 4096;

    private readonly LossRequest full;
    private readonly MetamodelCalls metamodels;
    private readonly LossRequest projection;
    private readonly double predictionWorkEach;

    /// <param name="full">The simulation that the metamodel stands in for.</param>
    public ReturnsStage(LossRequest full, MetamodelCalls metamodels)
    {
        this.full = full;
        this.metamodels = metamodels;
        RunSpec spec = full.Run.Spec;

        // With a horizon, even the unhedged loss needs inner paths.
        projection = spec.NoDeltaSurface() is null
            ? full with
            {
                Valuer = null,
                CountLiveSteps = true,
            }
            : full with
            {
                Unhedged = true,
            };
        double drawingWork = LossRequest.OuterWork * full.Periods;
        bool isSurface = spec.Procedure.Metamodel()!.Kind == MetamodelKind.DeltaSurface;
        predictionWorkEach = isSurface ? 0 : drawingWork + (PilotStage.ExampleWork(full) / 3);
    }

    public Effort Effort => new(full.Count * ((IsHedged ? projection.WorkEach : 0) + predictionWorkEach), full.Count);

    private bool IsHedged => full.Instruments.Count > 0;

    public async Task<Predictions> PredictAsync(RunContext context, Model model)
    {
        bool isSurface = model.Kind == MetamodelKind.DeltaSurface;
        context.Record.Surface = isSurface ? model.WeightsSha256 : "";
        LossRequest request = isSurface
            ? projection with
            {
                Valuer = new Valuer.Surface(model.WeightsSha256),
            }
            : projection;
        LossJob? projected = IsHedged
            ? await context.RunAsync(LossJob.For("predictions", request.WithAccounts()))
            : null;

        int count = isSurface ? RangesToCheck() : full.Count;
        IEnumerable<int> scenarios = Enumerable.Range(0, count).Select(i => (int)((long)i * full.Count / count));
        var (losses, extrapolated) = await metamodels.PredictAsync(
            context,
            model,
            full.Source,
            scenarios,
            predictionWorkEach
        );
        double[] predicted = LossReport.Checked(isSurface ? projected!.Losses : losses);
        var estimate = new LossEstimate(
            predicted,
            projected?.Unhedged ?? predicted,
            projected is null ? [] : [projected]
        )
        {
            Predicted = predicted,
            Origin = isSurface ? new LossOrigin(request, request) : new LossOrigin(full, full) { AddsUp = false },
        };
        return new Predictions(isSurface ? estimate.WithAccountsOf(projected!) : estimate)
        {
            ExtrapolatedShare = (double)extrapolated / Math.Max(count, 1),
            LiveSteps = projection.CountLiveSteps ? projected!.LiveSteps : null,
        };
    }

    private int RangesToCheck() =>
        full.Run.Spec.Procedure.Metamodel()!.HasModel ? Math.Min(full.Count, RangeSample) : 0;
}
