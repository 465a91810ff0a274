using Nestor.Api.Specs;
using Nestor.Learning;
using Nestor.Metamodels.Transfers;

namespace Nestor.Metamodels.Training;

/// <summary>Trains one model's networks, each with a checkpoint of its own, and runs them on examples.</summary>
internal sealed class NetworkTraining(
    Fitting fitting,
    Examples validation,
    DeviceChoice device,
    Pilots pilots,
    Checkpoints checkpoints,
    ComputeThreads threads
)
{
    public NetworkShape Shape { get; } = fitting.Metamodel.ToNetworkShape(fitting.Model.ReturnsRead())!;

    public static Epoch ToEpoch(EpochReport epoch) =>
        new()
        {
            Number = epoch.Number,
            TrainingMse = epoch.TrainingMse,
            ValidationMse = epoch.ValidationMse,
            LearningRate = epoch.LearningRate,
            Seconds = epoch.Seconds,
        };

    /// <param name="training">All the training scenarios, or a part of them for a trial.</param>
    /// <param name="label">What it is, in words; empty for the only training.</param>
    /// <param name="span">The fractions of all the work at which it starts and ends.</param>
    public async Task<TrainingState> TrainAsync(
        Approach approach,
        Examples training,
        string label,
        (double From, double To) span
    )
    {
        CancellationToken cancellation = fitting.Cancellation;
        List<Companion> companions = [];
        foreach (Source other in approach.Companions)
        {
            PilotData data = await pilots.OpenAsync(
                other.Model,
                other.Record.Pilot,
                other.Record.Scenarios,
                cancellation
            );
            companions.Add(new Companion(other.Weights, await data.ExamplesAsync(data.Pilot.Training, cancellation)));
        }

        Inheritance? inheritance = approach.Source is not { } source
            ? null
            : new Inheritance(source.Weights)
            {
                Frozen = approach.Frozen switch
                {
                    Layers.Recurrent => LayerGroup.Recurrent,
                    Layers.Dense => LayerGroup.Dense,
                    _ => null,
                },
                Companions = companions,
            };
        TrainingSettings settings = SettingsFor(
            fitting.Metamodel,
            Shape,
            fitting.Spec.Seed,
            fitting.Training.Count,
            trial: training.Count < fitting.Training.Count
        );
        var trainer = new Trainer(Shape, settings, training, validation, device, threads, inheritance);
        return await checkpoints.TrainAsync(
            fitting.Model.Id,
            $"{approach.Key}-{training.Count}",
            saved => trainer.Train(Unpack(saved), cancellation),
            Pack,
            Report,
            cancellation
        );

        void Report(TrainingState state) =>
            fitting.Report(
                new TrainResponse
                {
                    Curve = { state.Curve.Select(ToEpoch) },
                    Epochs = settings.Epochs,
                    Trial = label,
                    Fraction = span.From + ((span.To - span.From) * state.Curve.Count / settings.Epochs),
                }
            );
    }

    public async Task<double[]> PredictAsync(Weights weights, Examples examples)
    {
        using Network network = await threads.RunAsync(() => new Network(Shape, weights, device), fitting.Cancellation);
        return
        [
            .. (
                await Task.WhenAll(
                    examples
                        .Returns.Chunk(128 * Shape.RowLength)
                        .Select(part => threads.RunAsync(() => network.Predict(part), fitting.Cancellation))
                )
            ).SelectMany(losses => losses),
        ];
    }

    private static Checkpoint Pack(TrainingState state) =>
        new()
        {
            Weights = Checkpoints.Pack(state.Weights),
            AverageWeights = Checkpoints.Pack(state.Average),
            BestWeights = Checkpoints.Pack(state.Best),
            Optimizer = Checkpoints.Pack(state.Optimizer),
            Curve = { state.Curve.Select(ToEpoch) },
            Restarts = state.Restarts,
        };

    private static TrainingState? Unpack(Checkpoint? saved) =>
        saved is null
            ? null
            : new TrainingState(
                Checkpoints.Unpack(saved.Weights),
                Checkpoints.Unpack(saved.AverageWeights),
                Checkpoints.Unpack(saved.BestWeights),
                Checkpoints.Unpack(saved.Optimizer),
                [
                    .. saved.Curve.Select(epoch => new EpochReport(
                        epoch.Number,
                        epoch.TrainingMse,
                        epoch.ValidationMse,
                        epoch.LearningRate,
                        epoch.Seconds
                    )),
                ],
                saved.Restarts
            );

    public static TrainingSettings SettingsFor(
        MetamodelSpec network,
        NetworkShape shape,
        ulong seed,
        int scenarios,
        bool trial = false
    )
    {
        OptimizerSpec optimizer = network.Optimizer;
        int epochs = network.EpochsFor(scenarios, trial);
        Descent descent = optimizer.Kind switch
        {
            OptimizerKind.Sgd => Descent.Momentum,
            OptimizerKind.Rmsprop => Descent.RmsProp,
            _ => Descent.Adam,
        };
        return new TrainingSettings(
            seed,
            descent,
            optimizer.LearningRate,
            optimizer.BatchSize,
            optimizer.Clip,
            optimizer.WeightDecay,
            network.Dropout
        )
        {
            Epochs = epochs,
            Patience = network.HasPatience ? network.Patience : Math.Max(epochs / 2, 5),
            Decay = optimizer.HasDecay ? optimizer.Decay : Math.Pow(1.0 / 30, 1.0 / Math.Max(epochs - 1, 5)),

            // As with any prior, its weight falls as the data grow. It reaches over √smoothing dates, hence the square.
            Smoothing =
                optimizer.HasSmoothing ? optimizer.Smoothing
                : shape.Recurrent.Length == 0 ? 0
                : 8.0 * shape.Periods * shape.Periods / scenarios,
        };
    }
}
