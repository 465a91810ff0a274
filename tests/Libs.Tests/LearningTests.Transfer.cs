using Nestor.Files;
using Nestor.Learning;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Quant.Metamodels;

namespace Nestor.Libs.Tests;

/// <summary>
/// Learning from few labels. It is one class with the rest, so that nothing makes tensors while they are counted.
/// </summary>
public partial class LearningTests
{
    private static readonly Examples Few = Draw(4, 100, Rescaled);

    [Theory]
    [InlineData(RecurrentCell.Lstm, true)]
    [InlineData(RecurrentCell.Tanh, true)]
    [InlineData(RecurrentCell.Lstm, false)]
    public void Each_way_of_transfer_beats_scratch_on_few_labels_in_other_units(RecurrentCell cell, bool recurrent)
    {
        var shape = new NetworkShape(Periods, cell, recurrent ? [8, 3] : [], recurrent ? [16] : [64, 16]);
        TrainingSettings settings = Settings with { Epochs = 25 };
        Weights source = Train(shape, settings).Last().Best;
        double Error(Inheritance inheritance)
        {
            Weights all = Adapt(shape, settings with { LearningRate = 0.003 }, inheritance).Last().Best;
            using var network = new Network(shape, Heads.Of(shape, all, 0), DeviceChoice.Cpu);
            return TrueMse(network, Rescaled);
        }

        double scratch = Error(null);
        Assert.All(
            new Inheritance[]
            {
                new(source),
                new(source) { Frozen = shape.Shared },
                new(source) { Companions = [new(source, Training)] },
            },
            inheritance => Assert.InRange(Error(inheritance), 0, Math.Min(0.25, scratch / 2))
        );
    }

    [Theory]
    [InlineData(LayerGroup.Recurrent)]
    [InlineData(LayerGroup.Dense)]
    public void Frozen_weights_stay_bit_identical_and_all_the_others_learn(LayerGroup frozen)
    {
        Weights source = Train(Lstm, Settings).Last().Best;
        byte[] before = Safetensors.Write(source);
        Weights adapted = Adapt(
                Lstm,
                Settings with
                {
                    Dropout = 0.1,
                    WeightDecay = 1,
                    Smoothing = 10,
                    Epochs = 20,
                },
                new(source) { Frozen = frozen }
            )
            .Last()
            .Best;
        Assert.All(
            Lstm.Arrays()
                .Select(array => array.Name)
                .Where(name => !name.EndsWith(NetworkShape.IdleBias, StringComparison.Ordinal)),
            name =>
                Assert.Equal(
                    name.StartsWith(frozen == LayerGroup.Dense ? "dense." : "recurrent.", StringComparison.Ordinal),
                    source[name].Values.SequenceEqual(adapted[name].Values)
                )
        );
        Assert.Equal(before, Safetensors.Write(source));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_high_capacity_LSTM_adapts_at_full_size_and_alike_on_any_threads(bool multiTask)
    {
        // So wide a network takes each batch in smaller parts.
        var shape = new NetworkShape(240, RecurrentCell.Lstm, [128, 16], [64]);
        var random = new KeyedRandom(1, Purpose.Minibatches);
        float[] returns = [.. Enumerable.Range(0, 24 * 240).Select(_ => (float)random.Uniform())];
        var examples = new Examples(returns, [.. returns.Chunk(240).Select(row => (double)row[^1])]);
        Weights source = Network.StartingWeights(shape, Standardisation.Of(examples), random);
        var inheritance = new Inheritance(source) { Companions = multiTask ? [new(source, examples)] : [] };
        TrainingState Adapted(TaskScheduler threads) =>
            new Trainer(
                shape,
                Settings with
                {
                    LearningRate = 0.001,
                    Epochs = 3,
                },
                examples,
                examples,
                DeviceChoice.Cpu,
                threads,
                inheritance
            )
                .Train(null, default)
                .Last();

        TrainingState adapted = Adapted(TaskScheduler.Default);

        Assert.True(adapted.Curve[^1].ValidationMse < adapted.Curve[0].TrainingMse);
        Assert.Equal(
            Safetensors.Write(adapted.Weights),
            Safetensors.Write(Adapted(new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler).Weights)
        );
    }

    [Fact]
    public void Smoothing_draws_neighbouring_dates_together_and_helps_a_small_pilot()
    {
        (double Error, double Roughness) Fit(double smoothing)
        {
            Weights best = Adapt(Lstm, Settings with { Epochs = 200, Decay = 0.99, Smoothing = smoothing }, null)
                .Last()
                .Best;
            using var network = new Network(Lstm, best, DeviceChoice.Cpu);
            return (
                TrueMse(network, Rescaled),
                best["dense.0.weight"]
                    .Values.Chunk(3 * Periods)
                    .Sum(unit => Accuracy.MeanSquaredGap(unit.AsSpan(3), unit.AsSpan(..^3)))
            );
        }

        var (smooth, rough) = (Fit(20), Fit(0));
        Assert.InRange(smooth.Roughness, 0, rough.Roughness / 20);
        Assert.InRange(smooth.Error, 0, rough.Error);
    }

    [Fact]
    public void Training_on_stored_encodings_has_the_errors_of_the_whole_network()
    {
        TrainingState still = Adapt(
                Lstm,
                Settings with
                {
                    LearningRate = 1e-12,
                    Epochs = 1,
                },
                new(Train(Lstm, Settings).Last().Best) { Frozen = LayerGroup.Recurrent }
            )
            .Last();
        using var network = new Network(Lstm, still.Best, DeviceChoice.Cpu);
        Assert.Equal(
            Accuracy.MeanSquaredGap(network.Predict(Few.Returns), Few.Losses) / Math.Pow(network.Scales.LossSd, 2),
            still.Curve[0].TrainingMse,
            1e-5
        );
    }

    [Fact]
    public void Multi_task_heads_share_their_recurrent_layers_and_each_learns_its_own_contract_across_a_checkpoint()
    {
        Weights untrained = Network.StartingWeights(
            Lstm,
            Standardisation.Of(Training),
            new(1, Purpose.StartingWeights)
        );
        Func<double, double> opposite = loss => -loss;
        var inheritance = new Inheritance(untrained)
        {
            Companions = [new(untrained, Training with { Losses = [.. Training.Losses.Select(opposite)] })],
        };
        Trainer Start(TaskScheduler threads) =>
            new(Lstm, Settings with { Epochs = 25 }, Draw(5, 1500), Validation, DeviceChoice.Cpu, threads, inheritance);
        TrainingState[] whole = [.. Start(TaskScheduler.Default).Train(null, default)];
        using Network own = new(Lstm, Heads.Of(Lstm, whole[^1].Best, 0), DeviceChoice.Cpu),
            other = new(Lstm, Heads.Of(Lstm, whole[^1].Best, 1), DeviceChoice.Cpu);
        Assert.InRange(Math.Max(TrueMse(own), TrueMse(other, opposite)), 0, 0.2);
        Assert.Equal(
            own.ToWeights()["recurrent.0.weight_hh_l0"].Values,
            other.ToWeights()["recurrent.0.weight_hh_l0"].Values
        );
        Assert.Equal(
            Safetensors.Write(whole[^1].Weights),
            Safetensors.Write(
                Start(new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler)
                    .Train(whole[21], default)
                    .Last()
                    .Weights
            )
        );
    }

    /// <summary>Another contract's loss.</summary>
    private static double Rescaled(double loss) => 5000 + (40 * loss);

    private static Examples Draw(int seed, int count, Func<double, double> contract) =>
        Draw(seed, count) is var drawn ? drawn with { Losses = [.. drawn.Losses.Select(contract)] } : null;

    private static IEnumerable<TrainingState> Adapt(
        NetworkShape shape,
        TrainingSettings settings,
        Inheritance inheritance
    ) =>
        new Trainer(
            shape,
            settings,
            Few,
            Draw(2, 200, Rescaled),
            DeviceChoice.Cpu,
            TaskScheduler.Default,
            inheritance
        ).Train(null, default);
}
