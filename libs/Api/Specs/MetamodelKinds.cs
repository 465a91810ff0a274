namespace Nestor.Api.Specs;

/// <summary>What each kind of metamodel takes, and how long it trains.</summary>
public static class MetamodelKinds
{
    public static bool IsNetwork(this MetamodelKind kind) =>
        kind is MetamodelKind.Fnn or MetamodelKind.Rnn or MetamodelKind.Lstm or MetamodelKind.HighCapacityLstm;

    /// <summary>Whether it learns the Greeks at each state, and not a scenario's loss from its returns.</summary>
    public static bool IsSurface(this MetamodelKind kind) =>
        kind is MetamodelKind.DeltaSurface or MetamodelKind.GreekSurface;

    public static bool Transfers(this MetamodelKind kind) => kind.IsNetwork() || kind.IsSurface();

    /// <summary>The kind of a spec that names none.</summary>
    public static MetamodelKind UsualKind(this RunSpec spec) =>
        spec.NoDeltaSurface() is null ? MetamodelKind.DeltaSurface : MetamodelKind.GreekSurface;

    public static bool UsesGreekSurface(this RunSpec spec) =>
        spec.Procedure.Metamodel()?.Kind == MetamodelKind.GreekSurface;

    public static Layers SharedLayers(this MetamodelSpec network) =>
        network.Kind == MetamodelKind.Fnn ? Layers.Dense : Layers.Recurrent;

    /// <summary>The names of the fields that apply to it.</summary>
    /// <param name="usual">The kind that it has if it names none.</param>
    public static string[] Settings(this MetamodelSpec metamodel, MetamodelKind usual = MetamodelKind.DeltaSurface)
    {
        if (metamodel.HasModel)
        {
            return ["kind", "model"];
        }

        MetamodelKind kind = metamodel.Kind == MetamodelKind.Unspecified ? usual : metamodel.Kind;
        string[] ofNetworks = ["dense", "dropout", "optimizer", "epochs", "patience", "transfer"];
        string[] own = kind switch
        {
            MetamodelKind.DeltaSurface => ["time_splines", "fund_splines", "transfer"],
            MetamodelKind.GreekSurface => ["epochs", "transfer"],
            MetamodelKind.Fnn => ofNetworks,
            _ when kind.IsNetwork() => ["recurrent", .. ofNetworks],
            _ => [],
        };
        return ["kind", "model", "validation", "test", .. own];
    }

    /// <summary>
    /// A network needs about as many steps on a small pilot as on a large one. Fewer are enough to rank auto's trials.
    /// </summary>
    public static int EpochsFor(this MetamodelSpec network, int trainingScenarios, bool trial = false) =>
        network.HasEpochs ? network.Epochs
        : trial ? Math.Clamp(120_000 / trainingScenarios, 5, 200)
        : Math.Clamp(400_000 / trainingScenarios, 15, 200);

    /// <summary>What all its training takes, in epochs that update every layer on one contract's scenarios.</summary>
    public static double FullEpochs(this MetamodelSpec network, int trainingScenarios) =>
        network.EpochsFor(trainingScenarios)
        * network.Transfer switch
        {
            { Method: TransferMethod.Auto, Others.Count: var others } => 1
                + (
                    0.8
                    * (5.2 + others)
                    * network.EpochsFor(trainingScenarios, trial: true)
                    / network.EpochsFor(trainingScenarios)
                ),
            { Method: TransferMethod.MultiTask, Others.Count: var others } => 2 + others,
            { Method: TransferMethod.Combined }
            or { Layers: Layers.Recurrent } when network.Kind != MetamodelKind.Fnn => 0.2,
            _ => 1,
        };
}
