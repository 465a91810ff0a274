using System.Diagnostics;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;

namespace Nestor.Learning;

/// <summary>
/// Fits a network by stochastic gradient descent on the squared error, and keeps the weights of its best epoch.
/// </summary>
/// <param name="threads">
/// Runs the parts of a batch side by side. The parts are fixed, so the weights do not depend on how many it has.
/// </param>
/// <param name="inheritance">Null to start from random weights.</param>
public sealed class Trainer(
    NetworkShape shape,
    TrainingSettings settings,
    Examples training,
    Examples validation,
    DeviceChoice device,
    TaskScheduler threads,
    Inheritance? inheritance = null
)
{
    private const int MostRestarts = 2;

    /// <summary>
    /// Adam's first steps move every weight by the whole rate, which can switch off all the ReLUs for good.
    /// </summary>
    private const int WarmUpSteps = 60;

    /// <summary>
    /// A gigabyte of what frozen recurrent layers give. Past that, it is computed again in every epoch.
    /// </summary>
    private const long MostEncoded = 1 << 28;

    private readonly Standardisation scales = inheritance is null
        ? Standardisation.Of(training)
        : Standardisation.From(inheritance.Source).ForLosses(training.Losses);
    private readonly Examples[] tasks =
    [
        training,
        .. inheritance?.Companions.Select(companion => companion.Training) ?? [],
    ];
    private readonly bool fixedEncoding = inheritance?.Frozen == LayerGroup.Recurrent;
    private readonly Examples probe = validation.Take([.. Enumerable.Range(0, Math.Min(validation.Count, 32))]);
    private Examples? encoded;

    /// <summary>
    /// Gives the state after each epoch. The last one's <see cref="TrainingState.Best"/> is the result, which
    /// <see cref="Heads.Of"/> takes apart.
    /// </summary>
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
            Weights first = state?.Weights ?? StartingWeights(restarts);
            using var averaged = new Network(shape, first, device);
            using var heads = new Heads(shape, first, tasks.Length, inheritance?.Frozen, device);
            using var optimizer = new Optimizer(
                heads.Parameters,
                settings.Descent,
                settings.WeightDecay,
                state?.Optimizer
            );
            while (true)
            {
                if (
                    state is not null
                    && (
                        state.Curve.Count >= settings.Epochs
                        || state.Curve.Count - state.BestEpoch.Number >= settings.Patience
                    )
                )
                {
                    yield break;
                }

                long start = Stopwatch.GetTimestamp();
                int epoch = (state?.Curve.Count ?? 0) + 1;
                double rate = settings.LearningRate * Math.Pow(settings.Decay, epoch - 1) / Math.Pow(3, restarts);
                double error = RunEpoch(
                    heads,
                    optimizer,
                    epoch,
                    rate,
                    new KeyedRandom(settings.Seed, Purpose.Minibatches, (epoch * (MostRestarts + 1)) + restarts),
                    cancellation
                );

                // A network whose units have all died predicts one number, and has no gradient to get out by.
                if (
                    restarts < MostRestarts
                    && Predict(heads[0], probe, cancellation) is { Length: > 1 } probed
                    && probed.Max() - probed.Min() < 1e-3 * scales.LossSd
                )
                {
                    break;
                }

                Weights weights = heads.ToWeights();
                Weights average = state is null ? weights : Averaged(state.Average, weights);
                averaged.Load(average);
                double held = Checked(
                    Accuracy.MeanSquaredGap(Predict(averaged, validation, cancellation), validation.Losses)
                        / (scales.LossSd * scales.LossSd),
                    epoch
                );
                var report = new EpochReport(epoch, error, held, rate, Stopwatch.GetElapsedTime(start).TotalSeconds);
                yield return state = new TrainingState(
                    weights,
                    average,
                    held >= state?.BestEpoch.ValidationMse ? state.Best : average,
                    optimizer.Save(),
                    [.. state?.Curve ?? [], report],
                    restarts
                );
            }
        }
    }

    private static float[] Encode(Network network, float[] returns)
    {
        using var scope = new TorchScope();
        using EncodedReturns encoding = network.Encode(returns, null, learns: false);
        return encoding.Features.ToFloats();
    }

    private double Checked(double error, int epoch) =>
        double.IsFinite(error)
            ? error
            : throw new LearningException(
                $"Training diverged: its loss became {(double.IsNaN(error) ? "NaN" : "infinite")} in epoch "
                    + $"{epoch}, at a learning rate of {settings.LearningRate:G3}"
                    + $"{(settings.Clip > 0 ? "" : " with no clipping")}. Lower optimizer.learning_rate."
            );

    /// <summary>
    /// Over about 150 steps, and at most a tenth of the epochs. On a small pilot the weights jitter from epoch to
    /// epoch, and the few validation scenarios would pick a lucky one. What has not changed stays as it is, to the bit.
    /// </summary>
    private Weights Averaged(Weights earlier, Weights latest)
    {
        double kept = Math.Max(
            Math.Min(Math.Exp(-training.Count / (150.0 * settings.BatchSize)), 1 - (10.0 / settings.Epochs)),
            0
        );
        return Weights.Of(
            latest.Select(array =>
                (
                    array.Key,
                    array.Value with
                    {
                        Values =
                        [
                            .. array.Value.Values.Zip(earlier[array.Key].Values, (now, before) =>
                                now == before ? now : (float)(now + (kept * (before - now)))
                            ),
                        ],
                    }
                )
            )
        );
    }

    private Weights StartingWeights(int restarts) =>
        inheritance is null
            ? Network.StartingWeights(shape, scales, new KeyedRandom(settings.Seed, Purpose.StartingWeights, restarts))
            : Heads.Join(
                shape,
                [
                    inheritance.Source.With(scales.ToWeights()),
                    .. inheritance.Companions.Select(other =>
                        other.Start.With(scales.ForLosses(other.Training.Losses).ToWeights())
                    ),
                ]
            );

    /// <summary>
    /// One pass over the target's scenarios, whose mean squared error it returns. Each batch is joined by as many
    /// scenarios of every companion, so the loss is the sum of the contracts' means (Li 2025, equation 4.6).
    /// </summary>
    private double RunEpoch(
        Heads heads,
        Optimizer optimizer,
        int epoch,
        double rate,
        KeyedRandom random,
        CancellationToken cancellation
    )
    {
        if (fixedEncoding && (long)training.Count * shape.Inputs(0) <= MostEncoded)
        {
            encoded ??= new Examples(
                [
                    .. InParts(
                            training,
                            RecurrentPass.MostScenarios,
                            returns => Encode(heads[0], returns),
                            cancellation
                        )
                        .SelectMany(part => part),
                ],
                training.Losses
            );
        }

        int partSize =
            heads[0].AllInTorch ? settings.BatchSize
            : shape.Recurrent.Length > 0 && encoded is null ? RecurrentPass.MostScenarios
            : 256;
        double squares = 0;
        foreach (int[] batch in random.Choose(training.Count, training.Count).Chunk(settings.BatchSize))
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = new TorchScope();
            int[][] batches =
            [
                batch,
                .. tasks[1..].Select(int[] (task) => [.. batch.Select(_ => random.Below(task.Count))]),
            ];
            (int Head, int[] Examples, ulong Seed)[] parts =
            [
                .. batches.SelectMany((own, head) => own.Chunk(partSize).Select(part => (head, part, random.Next()))),
            ];
            (Tensor Gradient, double Squares)[] results = threads.Map(parts, part =>
                Differentiate(heads, part.Head, part.Examples, part.Seed)
            );
            Tensor gradient = results
                .Select(result => scope.Adopt(result.Gradient))
                .Aggregate((sum, part) => sum.add_(part, scope[1]));
            squares += Checked(results.Where((_, i) => parts[i].Head == 0).Sum(result => result.Squares), epoch);
            double norm = Checked(Math.Sqrt(gradient.dot(gradient).item<float>()) / batch.Length, epoch);
            double shrink = settings.Clip > 0 ? Math.Min(settings.Clip / norm, 1) : 1;
            double warmed = rate * Math.Min((optimizer.StepsTaken + 1.0) / WarmUpSteps, 1);
            optimizer.Step(gradient.mul_(scope[shrink / batch.Length]), warmed);
            heads.SmoothOverDates(warmed * settings.Smoothing);
        }

        return squares / training.Count;
    }

    /// <summary>
    /// The sum of some examples' squared errors, and its gradient as one vector, which the caller disposes.
    /// </summary>
    private (Tensor Gradient, double Squares) Differentiate(Heads heads, int head, int[] examples, ulong seed)
    {
        using var scope = new TorchScope();
        var random = new KeyedRandom(seed, Purpose.Minibatches);
        Network network = heads[head];
        Examples part = (head == 0 ? encoded ?? training : tasks[head]).Take(examples);
        Func<int, float[]>? dropout = settings.Dropout > 0 ? Dropout : null;
        using EncodedReturns encoding =
            head == 0 && encoded is not null
                ? new(network.ToTensor(part.Returns).view(examples.Length, shape.Periods, -1))
                : network.Encode(part.Returns, fixedEncoding ? null : dropout, learns: !fixedEncoding);
        Tensor labels = network.ToTensor([
            .. part.Losses.Select(loss => (float)((loss - network.Scales.LossMean) / network.Scales.LossSd)),
        ]);
        Tensor errors = network.Forward(encoding.Features, dropout).add(labels, scope[-1]);
        Tensor squares = errors.dot(errors);
        var gradients = encoding.Differentiate(squares, heads.Learning[head]);
        return (
            cat([
                    .. heads.Parameters.Select(parameter =>
                        (gradients.GetValueOrDefault(parameter) ?? zeros_like(parameter)).flatten()
                    ),
                ])
                .DetachFromDisposeScope(),
            squares.item<float>()
        );

        float[] Dropout(int units) =>
            [
                .. Enumerable
                    .Range(0, units)
                    .Select(_ => random.Uniform() < settings.Dropout ? 0 : (float)(1 / (1 - settings.Dropout))),
            ];
    }

    private double[] Predict(Network network, Examples examples, CancellationToken cancellation) =>
        [.. InParts(examples, 64, returns => network.Predict(returns), cancellation).SelectMany(losses => losses)];

    private T[] InParts<T>(Examples examples, int size, Func<float[], T> compute, CancellationToken cancellation) =>
        threads.Map([.. examples.Returns.Chunk(size * shape.RowLength)], part =>
            cancellation.IsCancellationRequested ? throw new OperationCanceledException(cancellation) : compute(part)
        );
}
