namespace Nestor.Api.Specs;

/// <summary>What each kind of metamodel takes, and how long it trains.</summary>
public static class MetamodelKinds
{
    public static bool IsNetwork(this MetamodelKind kind) =>
        kind is MetamodelKind.Fnn or MetamodelKind.Rnn or MetamodelKind.Lstm or MetamodelKind.HighCapacityLstm;

    public static bool Transfers(this MetamodelKind kind) => kind.IsNetwork() || kind == MetamodelKind.DeltaSurface;

    public static Layers SharedLayers(this MetamodelSpec network) =>
        network.Kind == MetamodelKind.Fnn ? Layers.Dense : Layers.Recurrent;

    /// <summary>The names of the fields that apply to it.</summary>
    public static string[] Settings(this MetamodelSpec metamodel) =>
        metamodel.HasModel
            ? ["kind", "model"]
            :
            [
                "kind",
                "model",
                "validation",
                "test",
                .. metamodel.Kind is MetamodelKind.DeltaSurface or MetamodelKind.Unspecified
                    ? ["time_splines", "fund_splines", "transfer"]
                : metamodel.Kind.IsNetwork()
                    ?
                    [
                        metamodel.Kind == MetamodelKind.Fnn ? "" : "recurrent",
                        "dense",
                        "dropout",
                        "optimizer",
                        "epochs",
                        "patience",
                        "transfer",
                    ]
                : Array.Empty<string>(),
            ];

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
