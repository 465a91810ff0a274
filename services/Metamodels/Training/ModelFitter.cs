using Google.Protobuf.WellKnownTypes;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Files;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Learning;
using Nestor.Metamodels.Predictions;
using Nestor.Metamodels.Registry;
using Nestor.Quant.Markets;
using Nestor.Quant.Measures;

namespace Nestor.Metamodels.Training;

/// <summary>Fits a metamodel of any kind to a pilot, and scores it.</summary>
internal sealed class ModelFitter(IBlobStore blobs, Checkpoints checkpoints, ComputeThreads threads, Devices devices, HostSettings settings)
{
    private const int MostScored = 10_000, BlockScenarios = 256;

    /// <summary>Returns the model, with its weights stored.</summary>
    /// <param name="report">Told of each epoch, once that is safe from a crash.</param>
    public async Task<Model> FitAsync(TrainRequest request, Action<TrainResponse> report, CancellationToken cancellation)
    {
        Model model = request.Model.Clone();
        RunSpec spec = model.Spec;
        Pilot pilot = Pilot.Parser.ParseFrom((await blobs.ReadAllAsync(request.Pilot, cancellation)).Span);
        var data = new PilotData(spec, await ScenarioSource.OpenAsync(spec, request.Scenarios, blobs, cancellation), blobs, settings, threads);
        Examples training = await data.ExamplesAsync(pilot.Training, cancellation);
        (model.Kind, model.Parameters, model.Seed, model.Version) = (spec.Procedure.Metamodel()!.Kind, ModelLayout.Parameters(spec), spec.Seed, Product.Version);
        (model.Data.Training, model.Data.Validation, model.Data.Test) = (training.Count, pilot.Validation.Losses.Count, pilot.Test.Losses.Count);
        model.Data.PilotInner = spec.Procedure.Staged()!.PilotInner;
        model.Data.NoteRanges(training);

        Weights weights = model.Kind.IsNetwork() ? await TrainAsync(model, training, await data.ExamplesAsync(pilot.Validation, cancellation), report, cancellation)
            : await OnOwnThreadAsync(() => model.Kind == MetamodelKind.DeltaSurface ? FitSurface(spec, pilot, cancellation) : PolynomialRegression.Fit(training, model.Kind.Degree(), cancellation).ToWeights());
        model.Scores = await ScoreAsync(await threads.RunAsync(() => new Predictor(model, weights, devices.For(spec.Device)), cancellation), pilot, data, cancellation);
        (model.WeightsSha256, model.CreateTime) = (await blobs.PutAsync(Safetensors.Write(weights), cancellation), DateTimeOffset.UtcNow.ToTimestamp());
        return model;
    }

    private static Weights FitSurface(RunSpec spec, Pilot pilot, CancellationToken cancellation)
    {
        SurfaceBasis basis = spec.ToSurfaceBasis();
        return new SurfaceFit(basis).Fit(new SurfaceSums(basis, [.. pilot.FirstSums]), new SurfaceSums(basis, [.. pilot.SecondSums]), cancellation).ToWeights();
    }

    private static TrainingSettings SettingsOf(RunSpec spec, int scenarios)
    {
        MetamodelSpec network = spec.Procedure.Metamodel()!;
        OptimizerSpec optimizer = network.Optimizer;
        int epochs = network.EpochsFor(scenarios);
        Descent descent = optimizer.Kind switch { OptimizerKind.Sgd => Descent.Momentum, OptimizerKind.Rmsprop => Descent.RmsProp, _ => Descent.Adam };
        return new TrainingSettings(spec.Seed, descent, optimizer.LearningRate, optimizer.BatchSize, optimizer.Clip, optimizer.WeightDecay, network.Dropout)
        {
            Epochs = epochs,
            Patience = network.HasPatience ? network.Patience : Math.Max(epochs / 3, 5),
            Decay = optimizer.HasDecay ? optimizer.Decay : Math.Pow(1.0 / 30, 1.0 / Math.Max(epochs - 1, 5)),
        };
    }

    private static async Task<ModelScores> ScoreAsync(Predictor predictor, Pilot pilot, PilotData data, CancellationToken cancellation)
    {
        // Losses that differ only by the kernel's rounding have no variance to compare with.
        double variance = new LossSample([.. pilot.Training.Losses]).MomentsOf(loss => loss).Second is var spread && Math.Sqrt(spread) > 1e-6 * predictor.Model.Spec.Annuity.Premium ? spread : 1;
        Moments test = await ErrorsAsync(pilot.Test);
        var scores = new ModelScores
        {
            TrainingMse = (await ErrorsAsync(pilot.Training)).Mean,
            ValidationMse = (await ErrorsAsync(pilot.Validation)).Mean,
            TestMse = test.Mean,
            TestMseStandardError = Math.Sqrt(test.Variance / test.Count),
        };
        if (pilot.HasNoise)
        {
            scores.LabelNoise = pilot.Noise / variance;
        }

        return double.IsFinite(scores.TrainingMse + scores.ValidationMse + scores.TestMseStandardError) ? scores : throw new LearningException("The fitted model's predictions are NaN or infinite.");

        async Task<Moments> ErrorsAsync(Labels labels)
        {
            int count = Math.Min(labels.Losses.Count, MostScored);
            int[] places = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * labels.Losses.Count / count))];
            double[] predicted = await data.MapAsync([.. places.Select(place => labels.Scenarios[place])], predictor.Predict, 1, cancellation);
            return new LossSample([.. places.Zip(predicted, (place, loss) => loss - labels.Losses[place])]).MomentsOf(gap => gap * gap / variance);
        }
    }

    /// <summary>For work that blocks for long.</summary>
    private static Task<T> OnOwnThreadAsync<T>(Func<T> work) => Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private async Task<Weights> TrainAsync(Model model, Examples training, Examples validation, Action<TrainResponse> report, CancellationToken cancellation)
    {
        RunSpec spec = model.Spec;
        TrainingSettings chosen = SettingsOf(spec, training.Count);
        DeviceChoice device = devices.For(spec.Device);
        var trainer = new Trainer(spec.Procedure.Metamodel()!.ToNetworkShape(spec.Annuity.Term)!, chosen, training, validation, device, threads);
        TrainingState? saved = await checkpoints.FindAsync(model.Id, cancellation);
        TrainingState last = await OnOwnThreadAsync(() =>
        {
            foreach (TrainingState state in trainer.Train(saved, cancellation))
            {
                checkpoints.SaveAsync(model.Id, saved = state, cancellation).GetAwaiter().GetResult();
                report(new TrainResponse { Curve = { state.Curve.Select(Checkpoints.ToEpoch) }, Epochs = chosen.Epochs });
            }

            return saved!;
        });
        model.Curve.Add(last.Curve.Select(Checkpoints.ToEpoch));
        (model.BestEpoch, model.Restarts, model.Device) = (last.BestEpoch.Number, last.Restarts, TorchRuntime.UsesGpu(device) ? Device.Cuda : Device.Cpu);
        return last.Best;
    }

    /// <summary>A pilot's scenarios, made again or fetched as the workers did.</summary>
    private sealed class PilotData(RunSpec spec, ScenarioSource source, IBlobStore blobs, HostSettings settings, ComputeThreads threads)
    {
        public async Task<Examples> ExamplesAsync(Labels labels, CancellationToken cancellation) =>
            new(await MapAsync([.. labels.Scenarios], block => block.Returns(), spec.Annuity.Term, cancellation), [.. labels.Losses]);

        /// <param name="width">The values that each scenario gives.</param>
        public async Task<T[]> MapAsync<T>(int[] scenarios, Func<ScenarioBlock, T[]> map, int width, CancellationToken cancellation)
        {
            var results = new T[scenarios.Length * width];
            var options = new ParallelOptions { MaxDegreeOfParallelism = threads.MaximumConcurrencyLevel, CancellationToken = cancellation };
            await Parallel.ForEachAsync(scenarios.Chunk(BlockScenarios).Index(), options, async (part, token) =>
            {
                Func<int[], ScenarioBlock> make = await blobs.OpenAsync(source.Slice(part.Item), spec, settings.VectorWidth, token);
                using ScenarioBlock block = make(part.Item);
                (await threads.RunAsync(() => map(block), token)).CopyTo(results, part.Index * BlockScenarios * width);
            });
            return results;
        }
    }
}
