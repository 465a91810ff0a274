using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>The specs that a new run starts from, when it follows on from a model or a run.</summary>
internal static class StartingSpecs
{
    /// <summary>The size of the target's pilot in Li's (2025) chapter 4.</summary>
    private const int SmallPilot = 2000;

    public static RunSpec Using(Model model) =>
        model.Retirement is not null ? new(model.Spec) { Retirement = new(model.Spec.Retirement) { Metamodel = new() { Model = model.Id } } }
        : model.Policy is not null && model.Spec.Hedge is var hedge
        ? new(model.Spec) { Hedge = new HedgeSpec { Policy = model.Id, Delta = hedge.Delta, Cost = hedge.Cost, Objective = hedge.Objective }, Seed = unchecked(model.Seed + 1) }
        : new(model.Spec) { Procedure = new ProcedureSpec { SingleStage = new() { Metamodel = new() { Model = model.Id } } }, Seed = unchecked(model.Seed + 1) };

    /// <summary>The model's own contract, for the user to change.</summary>
    public static RunSpec Adapting(Model model)
    {
        var spec = new RunSpec(model.Spec) { Name = $"{Wording.Clip(model.Name.Length > 0 ? model.Name : model.Id)}, adapted", Seed = unchecked(model.Seed + 1) };
        if (!model.Kind.Transfers() && !model.Spec.Hedge.TrainsAgent())
        {
            return model.Spec;
        }

        if (model.Policy is not null)
        {
            spec.Hedge.Transfer = new PolicyTransferSpec { From = model.Id, Method = PolicyTransferMethod.FineTune };
            return spec;
        }

        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        staged.PilotScenarios = Math.Min(staged.PilotScenarios, SmallPilot);
        staged.Metamodel.Transfer = new TransferSpec { From = model.Id, Method = TransferMethod.Auto };
        staged.Metamodel.ClearEpochs();
        staged.Metamodel.ClearPatience();
        return spec;
    }
}
