using Nestor.Api.Specs;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Staged;

/// <summary>The inner simulation that a metamodel learns from.</summary>
internal interface IPilot
{
    Effort Effort { get; }

    double PathSteps { get; }

    /// <summary>That of fitting the model to it.</summary>
    double TrainingWork { get; }

    /// <summary>Returns its labels, and what was spent on them.</summary>
    Task<(Pilot Pilot, Job[] Jobs)> RunAsync(RunContext context);
}

/// <summary>Comes by a spec's metamodel: from the registry, or by a pilot and a training.</summary>
internal sealed class ModelStage(LossRequest losses, MetamodelCalls metamodels)
{
    private readonly RunSpec spec = losses.Run.Spec;
    private readonly IPilot? pilot = losses.Run.Spec.Procedure.Metamodel() switch
    {
        { HasModel: true } => null,
        { Kind: MetamodelKind.GreekSurface } => new GreekSurfacePilot(losses),
        _ => new PilotStage(losses),
    };

    public IEnumerable<Effort> Efforts => [pilot?.Effort ?? new(0, 1), new(pilot?.TrainingWork ?? 0, 2)];

    public double PathSteps => pilot?.PathSteps ?? 0;

    /// <summary>Returns the model, and what was spent on it.</summary>
    public async Task<(Model Model, Job[] Jobs)> ObtainAsync(RunContext context)
    {
        if (pilot is null)
        {
            Model stored = await metamodels.GetAsync(context, spec.Procedure.Metamodel()!.Model);
            if (ModelFit.Differences(stored, spec).FirstOrDefault() is { } difference)
            {
                throw new RunFailedException($"Model {stored.Id} has been replaced: {difference}.");
            }

            return (stored, []);
        }

        var (labels, spent) = await pilot.RunAsync(context);
        Model model = await metamodels.TrainAsync(context, losses, labels, pilot.TrainingWork);
        double ofTrials = model.Transfer?.Trials.Sum(trial => trial.Seconds) ?? 0;
        context.Stages.Add("training", pathSteps: 0, ofTrials + model.Curve.Sum(epoch => epoch.Seconds));
        return (model, spent);
    }
}
