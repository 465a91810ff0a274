using Nestor.Api.Specs;
using Nestor.Quant.Metamodels;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Staged;

/// <summary>Comes by a spec's metamodel: from the registry, or by a pilot and a training.</summary>
internal sealed class ModelStage
{
    private readonly RunSpec spec;
    private readonly MetamodelCalls metamodels;
    private readonly PilotStage? pilot;
    private readonly double trainingWork;

    public ModelStage(LossRequest losses, MetamodelCalls metamodels)
    {
        spec = losses.Run.Spec;
        this.metamodels = metamodels;
        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        pilot = metamodel.HasModel ? null : new PilotStage(losses);
        ExampleWork =
            metamodel.HasModel || metamodel.ToNetworkShape(spec.Annuity.Term) is not { } shape ? 0 : WorkOf(shape);
        trainingWork = pilot is null
            ? 0
            : 2e9 + (ExampleWork * pilot.TrainingScenarios * metamodel.FullEpochs(pilot.TrainingScenarios));
    }

    /// <summary>One scenario forwards and backwards through a network that is to be trained, in path steps.</summary>
    public double ExampleWork { get; }

    public IEnumerable<Effort> Efforts => [pilot?.Effort ?? new(0, 1), new(trainingWork, 2)];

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
        return (await metamodels.TrainAsync(context, spec, labels, trainingWork), spent);
    }

    /// <summary>Fitted to the timings of the default networks.</summary>
    private static double WorkOf(NetworkShape shape) =>
        20_000
        + (0.5 * shape.Parameters)
        + (
            shape.Periods
            * shape.Recurrent.Sum(units => RecurrentLayer.GatesOf(shape.Cell, units) * (3 + (0.08 * units)))
        );
}
