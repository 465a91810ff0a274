using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>The specs that a new run starts from, when it follows on from a model or a run.</summary>
internal static class StartingSpecs
{
    /// <summary>The size of the target's pilot in Li's (2025) chapter 4.</summary>
    private const int SmallPilot = 2000;

    public static RunSpec Using(Model model) =>
        new(model.Spec) { Procedure = new ProcedureSpec { SingleStage = new() { Metamodel = new() { Model = model.Id } } }, Seed = unchecked(model.Seed + 1) };

    /// <summary>The model's own contract, for the user to change.</summary>
    public static RunSpec Adapting(Model model)
    {
        var spec = new RunSpec(model.Spec) { Name = $"{Wording.Clip(model.Name.Length > 0 ? model.Name : model.Id)}, adapted", Seed = unchecked(model.Seed + 1) };
        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        staged.PilotScenarios = Math.Min(staged.PilotScenarios, SmallPilot);
        staged.Metamodel.Transfer = new TransferSpec { From = model.Id, Method = TransferMethod.Auto };
        staged.Metamodel.ClearEpochs();
        staged.Metamodel.ClearPatience();
        return spec;
    }

    public static RunSpec WithoutTransfer(RunSpec spec)
    {
        var copy = new RunSpec(spec) { Name = $"{Wording.Clip(spec.Name)}, from scratch".TrimStart(',', ' ') };
        copy.Procedure?.Metamodel()?.Transfer = null;
        return copy;
    }
}
