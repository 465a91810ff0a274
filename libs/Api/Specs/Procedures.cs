using Nestor.Quant.Annuities;

namespace Nestor.Api.Specs;

/// <summary>What the single-stage and two-stage procedures have in common.</summary>
public interface IMetamodelProcedure
{
    MetamodelSpec Metamodel { get; set; }

    int PilotInner { get; set; }

    bool HasPilotInner { get; }

    int PilotScenarios { get; set; }

    bool HasPilotScenarios { get; }

    Sampling Sampling { get; set; }

    void ClearPilotInner();

    void ClearPilotScenarios();
}

public static class Procedures
{
    /// <summary>Of the standard procedure that others are set against, where they name no number of their own.</summary>
    public const int UsualInner = 1000;

    /// <summary>For a valuation under a procedure that names no number for it. One state can afford many.</summary>
    public const int ValuationPaths = 1_000_000;

    public static ProcedureSpec Exact => new() { Exact = new ExactSpec() };

    public static IMetamodelProcedure? Staged(this ProcedureSpec procedure) => (IMetamodelProcedure?)procedure.SingleStage ?? procedure.TwoStage;

    public static MetamodelSpec? Metamodel(this ProcedureSpec procedure) => procedure.Staged()?.Metamodel;

    public static bool IsNetwork(this MetamodelKind kind) => kind is MetamodelKind.Fnn or MetamodelKind.Rnn or MetamodelKind.Lstm or MetamodelKind.HighCapacityLstm;

    /// <summary>The names of the fields that apply to it.</summary>
    public static string[] Settings(this MetamodelSpec metamodel) => metamodel.HasModel ? ["kind", "model"] :
    [
        "kind", "model", "validation", "test",
        .. metamodel.Kind is MetamodelKind.DeltaSurface or MetamodelKind.Unspecified ? ["time_splines", "fund_splines"]
            : metamodel.Kind.IsNetwork() ? [metamodel.Kind == MetamodelKind.Fnn ? "" : "recurrent", "dense", "dropout", "optimizer", "epochs", "patience"]
            : Array.Empty<string>(),
    ];

    /// <summary>Antithetic where the number allows it, unless plain is asked for.</summary>
    public static ProcedureSpec Standard(int inner, Sampling sampling = Sampling.Unspecified) =>
        new() { Standard = new StandardSpec { Inner = inner, Sampling = new InnerSampling(inner, sampling != Sampling.Plain).Antithetic ? Sampling.Antithetic : Sampling.Plain } };

    /// <summary>The standard procedure that a metamodel procedure stands in for.</summary>
    public static ProcedureSpec FullSimulation(this ProcedureSpec procedure) => Standard(procedure.TwoStage?.Inner ?? UsualInner, procedure.Staged()!.Sampling);

    /// <summary>A network needs about as many steps on a small pilot as on a large one.</summary>
    public static int EpochsFor(this MetamodelSpec network, int trainingScenarios) => network.HasEpochs ? network.Epochs : Math.Clamp(400_000 / trainingScenarios, 15, 200);

    /// <summary>With no hedge, a scenario's loss is its own cash flows, and needs no engine at all.</summary>
    public static bool ExactApplies(this RunSpec spec) => spec.Market?.Heston is null || (spec.Valuation is null && spec.Hedge.Strategy == HedgeStrategy.None);
}
