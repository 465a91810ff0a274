using System.Diagnostics;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;

namespace Nestor.Learning;

/// <summary>Fits a network by stochastic gradient descent on the squared error, and keeps the weights of its best epoch.</summary>
/// <param name="threads">Runs the parts of a batch side by side. The parts are fixed, so the weights do not depend on how many it has.</param>
public sealed class Trainer(NetworkShape shape, TrainingSettings settings, Examples training, Examples validation, DeviceChoice device, TaskScheduler threads)
{
    private const int MostRestarts = 2;

    /// <summary>Adam's first steps move every weight by the whole rate, which can switch off all the ReLUs for good.</summary>
    private const int WarmUpSteps = 60;

    /// <summary>Smaller parts leave the vectors of a recurrent layer half empty.</summary>
    private const int RecurrentPart = 32;

    private readonly Standardisation scales = Standardisation.Of(training);

    /// <summary>Gives the state after each epoch. The last one's <see cref="TrainingState.Best"/> is the result.</summary>
    /// <param name="state">A checkpoint to go on from, which comes first.</param>
    /// <exception cref="LearningException">The loss is no longer a number.</exception>
    public IEnumerable<TrainingState> Train(TrainingState? state, CancellationToken cancellation)
    {
        if (state is not null)
        {
            yield return state;
        }

        for (int restarts = state?.Restarts ?? 0; ; restarts++, state = null)
        {
            using var network = new Network(shape, state?.Weights ?? Network.StartingWeights(shape, scales, new KeyedRandom(settings.Seed, Purpose.StartingWeights, restarts)), device);
            using var optimizer = new Optimizer(network, settings, state?.Optimizer);
            while (true)
            {
                if (state is not null && (state.Curve.Count >= settings.Epochs || state.Curve.Count - state.BestEpoch.Number >= settings.Patience))
                {
                    yield break;
                }

                long start = Stopwatch.GetTimestamp();
                int epoch = (state?.Curve.Count ?? 0) + 1;
                double rate = settings.LearningRate * Math.Pow(settings.Decay, epoch - 1) / Math.Pow(3, restarts);
                double error = RunEpoch(network, optimizer, epoch, rate, new KeyedRandom(settings.Seed, Purpose.Minibatches, (epoch * (MostRestarts + 1)) + restarts), cancellation);
                double[] predicted = Predict(network, validation, cancellation);
                double held = Checked(Accuracy.MeanSquaredGap(predicted, validation.Losses) / (scales.LossSd * scales.LossSd), epoch);

                // A network whose units have all died predicts one number, and has no gradient to get out by.
                if (restarts < MostRestarts && predicted.Length > 1 && predicted.Max() - predicted.Min() < 1e-3 * scales.LossSd)
                {
                    break;
                }

                Weights weights = network.ToWeights();
                var report = new EpochReport(epoch, error, held, rate, Stopwatch.GetElapsedTime(start).TotalSeconds);
                yield return state = new TrainingState(weights, held >= state?.BestEpoch.ValidationMse ? state.Best : weights, optimizer.Save(), [.. state?.Curve ?? [], report], restarts);
            }
        }
    }

    private double Checked(double error, int epoch) => double.IsFinite(error) ? error : throw new LearningException(
        $"Training diverged: its loss became {(double.IsNaN(error) ? "NaN" : "infinite")} in epoch {epoch}, at a learning rate of {settings.LearningRate:G3}"
        + $"{(settings.Clip > 0 ? "" : " with no clipping")}. Lower optimizer.learning_rate.");

    /// <summary>Returns the mean squared error over its batches.</summary>
    private double RunEpoch(Network network, Optimizer optimizer, int epoch, double rate, KeyedRandom random, CancellationToken cancellation)
    {
        int partSize = network.OnGpu ? settings.BatchSize : shape.Recurrent.Length > 0 ? RecurrentPart : 256;
        double squares = 0;
        foreach (int[] batch in random.Choose(training.Count, training.Count).Chunk(settings.BatchSize))
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = new TorchScope();
            (int[] Examples, ulong Seed)[] parts = [.. batch.Chunk(partSize).Select(part => (part, random.Next()))];
            (Tensor Gradient, double Squares)[] results = OnThreads(parts, part => Differentiate(network, part.Examples, part.Seed));
            Tensor gradient = results.Select(result => scope.Adopt(result.Gradient)).Aggregate((sum, part) => sum.add_(part, scope[1]));
            squares += Checked(results.Sum(result => result.Squares), epoch);
            double norm = Checked(Math.Sqrt(gradient.dot(gradient).item<float>()) / batch.Length, epoch), shrink = settings.Clip > 0 ? Math.Min(settings.Clip / norm, 1) : 1;
            optimizer.Step(gradient.mul_(scope[shrink / batch.Length]), rate * Math.Min((optimizer.StepsTaken + 1.0) / WarmUpSteps, 1));
        }

        return squares / training.Count;
    }

    /// <summary>The sum of some examples' squared errors, and its gradient as one vector, which the caller disposes.</summary>
    private (Tensor Gradient, double Squares) Differentiate(Network network, int[] examples, ulong seed)
    {
        using var scope = new TorchScope();
        var random = new KeyedRandom(seed, Purpose.Minibatches);
        float[] returns = new float[examples.Length * shape.Periods], labels = [.. examples.Select(i => (float)((training.Losses[i] - scales.LossMean) / scales.LossSd))];
        foreach (var (row, example) in examples.Index())
        {
            training.Row(example).CopyTo(returns.AsSpan(row * shape.Periods));
        }

        Tensor errors = network.Forward(returns, settings.Dropout > 0 ? Dropout : null).add(network.ToTensor(labels), scope[-1]), squares = errors.dot(errors);
        return (cat([.. autograd.grad([squares], network.Trainable).Select(gradient => gradient.flatten())]).DetachFromDisposeScope(), squares.item<float>());

        float[] Dropout(int units) => [.. Enumerable.Range(0, units).Select(_ => random.Uniform() < settings.Dropout ? 0 : (float)(1 / (1 - settings.Dropout)))];
    }

    private double[] Predict(Network network, Examples examples, CancellationToken cancellation) =>
        [.. OnThreads([.. examples.Returns.Chunk(128 * shape.Periods)], part => cancellation.IsCancellationRequested ? throw new OperationCanceledException(cancellation) : network.Predict(part)).SelectMany(losses => losses)];

    private TResult[] OnThreads<TPart, TResult>(TPart[] parts, Func<TPart, TResult> compute) =>
        Task.WhenAll(parts.Select(part => Task.Factory.StartNew(() => compute(part), CancellationToken.None, TaskCreationOptions.None, threads))).GetAwaiter().GetResult();
}
