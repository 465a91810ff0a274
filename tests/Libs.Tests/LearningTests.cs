using MathNet.Numerics.Distributions;
using Nestor.Files;
using Nestor.Learning;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Quant.Metamodels;
using TorchSharp;

namespace Nestor.Libs.Tests;

[Collection(Torch)]
public partial class LearningTests
{
    /// <summary>Tests that use Torch take turns, since its count of live tensors is the whole process's.</summary>
    public const string Torch = "Torch";

    private const int Periods = 12;
    private static readonly NetworkShape Lstm = new(Periods, RecurrentCell.Lstm, [8, 3], [16]);
    private static readonly Examples Training = Draw(1, 1500),
        Validation = Draw(2, 200);
    private static readonly TrainingSettings Settings = new(1, Descent.Adam, 0.01, 64, 1, 0, 0)
    {
        Epochs = 4,
        Patience = 100,
        Decay = 0.93,
    };

    [Theory]
    [InlineData(RecurrentCell.Lstm, new int[0], new[] { 128, 32 }, 35_009)]
    [InlineData(RecurrentCell.Tanh, new[] { 32, 4 }, new[] { 32 }, 32_021)]
    [InlineData(RecurrentCell.Lstm, new[] { 32, 4 }, new[] { 32 }, 35_729)]
    public void The_networks_have_the_parameters_of_the_thesis(
        RecurrentCell cell,
        int[] recurrent,
        int[] dense,
        int parameters
    ) => Assert.Equal(parameters, new NetworkShape(240, cell, recurrent, dense).Parameters);

    [Theory]
    [InlineData(RecurrentCell.Lstm, 0, Descent.Adam, 0.01, 0.05)]
    [InlineData(RecurrentCell.Tanh, 8, Descent.Momentum, 0.05, 0)]
    [InlineData(RecurrentCell.Lstm, 8, Descent.Adam, 0.01, 0)]
    [InlineData(RecurrentCell.Lstm, 8, Descent.RmsProp, 0.005, 0)]
    public void Each_network_learns_what_a_linear_model_cannot(
        RecurrentCell cell,
        int units,
        Descent descent,
        double rate,
        double dropout
    )
    {
        var shape = new NetworkShape(Periods, cell, units > 0 ? [units, 3] : [], units > 0 ? [16] : [64, 16]);
        using var network = new Network(
            shape,
            Train(shape, Settings with { Descent = descent, LearningRate = rate, Dropout = dropout, Epochs = 25 })
                .Last()
                .Best,
            DeviceChoice.Cpu
        );
        Assert.InRange(TrueMse(network), 0, 0.2);
        Assert.InRange(TrueMse(PolynomialRegression.Fit(Training, 1, default)), 0.8, 1.2);
    }

    [Theory]
    [InlineData(Descent.Adam)]
    [InlineData(Descent.Momentum)]
    [InlineData(Descent.RmsProp)]
    public void Training_gives_the_same_weights_on_any_threads_and_across_a_checkpoint(Descent descent)
    {
        TrainingSettings settings = Settings with { Descent = descent, Dropout = 0.1, Smoothing = 1, Epochs = 12 };
        TrainingState[] whole = [.. Train(Lstm, settings)];
        TrainingState resumed = new Trainer(
            Lstm,
            settings,
            Training,
            Validation,
            DeviceChoice.Cpu,
            new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler
        )
            .Train(whole[9], default)
            .Last();
        Assert.Equal(Safetensors.Write(whole[^1].Average), Safetensors.Write(resumed.Average));
        Assert.NotEqual(Safetensors.Write(whole[9].Average), Safetensors.Write(resumed.Average));
        Assert.Equal(Enumerable.Range(1, 12), resumed.Curve.Select(epoch => epoch.Number));
    }

    [Fact]
    public async Task Collections_on_another_thread_change_nothing()
    {
        TrainingSettings settings = Settings with { Dropout = 0.1, BatchSize = 8, Epochs = 2 };
        Task<TrainingState> training = Task.Run(() => Train(Lstm, settings).Last());
        while (!training.IsCompleted)
        {
            GC.Collect(0);
            GC.WaitForPendingFinalizers();
        }

        Assert.Equal(
            Safetensors.Write(Train(Lstm, settings).Last().Weights),
            Safetensors.Write((await training).Weights)
        );
    }

    [Theory]
    [InlineData(Descent.Adam, 0.1)]
    [InlineData(Descent.Momentum, 0)]
    [InlineData(Descent.RmsProp, 0)]
    public void The_optimizers_take_the_steps_of_the_librarys(Descent descent, double weightDecay)
    {
        using var network = new Network(
            new(2, RecurrentCell.Lstm, [], []),
            Network.StartingWeights(
                new(2, RecurrentCell.Lstm, [], []),
                new(0, 1, 0, 1),
                new(1, Purpose.StartingWeights)
            ),
            DeviceChoice.Cpu
        );
        using var own = new Optimizer(network.Learning(null), descent, weightDecay, null);
        double[] Values() => [.. network.Learning(null).SelectMany(parameter => Network.ToArray(parameter).Values)];
        TorchSharp.Modules.Parameter[] theirs = [torch.nn.Parameter(torch.tensor(Values()))];
        torch.optim.Optimizer library =
            descent == Descent.Adam ? torch.optim.AdamW(theirs, 0.01, weight_decay: weightDecay)
            : descent == Descent.Momentum ? torch.optim.SGD(theirs, 0.01, momentum: 0.9)
            : torch.optim.RMSProp(theirs, 0.01);
        for (int step = 1; step <= 5; step++)
        {
            theirs[0].grad = torch.tensor(new[] { 1.0 / step, step - 3, 0.01 });
            own.Step(theirs[0].grad.@float(), 0.01);
            library.step();
        }

        Assert.InRange(Accuracy.MeanSquaredGap(theirs[0].detach().data<double>().ToArray(), Values()), 0, 1e-13);
    }

    [Fact]
    public void Training_stops_early_and_keeps_the_best_epoch()
    {
        var unrelated = new Examples(Validation.Returns, Draw(3, 200).Losses);
        TrainingState last = new Trainer(
            Lstm,
            Settings with
            {
                Epochs = 100,
                Patience = 3,
            },
            Training,
            unrelated,
            DeviceChoice.Cpu,
            TaskScheduler.Default
        )
            .Train(null, default)
            .Last();
        Assert.Equal(last.BestEpoch.Number + 3, last.Curve.Count);
        using var kept = new Network(Lstm, last.Best, DeviceChoice.Cpu);
        Assert.Equal(
            last.BestEpoch.ValidationMse,
            Accuracy.MeanSquaredGap(kept.Predict(unrelated.Returns), unrelated.Losses)
                / Math.Pow(kept.Scales.LossSd, 2),
            1e-5
        );
    }

    [Fact]
    public void A_network_that_has_collapsed_to_a_constant_starts_again()
    {
        TrainingState first = Train(Lstm, Settings).First();
        Array.Fill(first.Weights["dense.0.bias"].Values, -1e3);
        TrainingState last = new Trainer(
            Lstm,
            Settings with
            {
                Epochs = 25,
            },
            Training,
            Validation,
            DeviceChoice.Cpu,
            TaskScheduler.Default
        )
            .Train(first, default)
            .Last();
        Assert.Equal(1, last.Restarts);
        Assert.InRange(last.BestEpoch.ValidationMse, 0, 0.8);
    }

    [Fact]
    public void A_loss_that_is_no_number_names_its_cause() =>
        Assert.Matches(
            "NaN|infinite",
            Assert
                .Throws<LearningException>(() =>
                    Train(Lstm, Settings with { Descent = Descent.Momentum, LearningRate = 1e6, Clip = 0 }).Last()
                )
                .Message
        );

    [Fact]
    public void No_tensor_outlives_its_step()
    {
        using var network = new Network(Lstm, Train(Lstm, Settings).First().Best, DeviceChoice.Cpu);
        List<long> alive = [];
        foreach (TrainingState _ in Train(Lstm, Settings with { Dropout = 0.1, Epochs = 6 }))
        {
            network.Predict(Training.Returns);
            alive.Add(torch.Tensor.TotalCount);
        }

        Assert.InRange(alive[^1], 0, alive[1]);
    }

    [Fact]
    public void Another_reader_loads_the_weights_into_standard_layers_which_predict_the_same()
    {
        using var sandbox = new Sandbox();
        Weights weights = Train(Lstm, Settings).Last().Best;
        File.WriteAllBytes(
            sandbox.At("w.safetensors"),
            Safetensors.Write(weights, new Dictionary<string, string> { ["note"] = "é" })
        );
        using DisposeScope scope = torch.NewDisposeScope();
        Dictionary<string, torch.Tensor> read = TorchSharp.PyBridge.Safetensors.LoadStateDict(
            sandbox.At("w.safetensors")
        );
        T Load<T>(T layer, string name)
            where T : torch.nn.Module
        {
            layer.load_state_dict(
                read.Where(pair => pair.Key.StartsWith(name, StringComparison.Ordinal))
                    .ToDictionary(pair => pair.Key[name.Length..], pair => pair.Value)
            );

            // Double precision takes another path through libtorch.
            return layer.to(torch.ScalarType.Float64);
        }

        torch.Tensor x =
            (torch.tensor(Validation.Returns).view(-1, Periods, 1) - read["return_mean"]) / read["return_sd"];
        x = Load(torch.nn.LSTM(8, 3, batchFirst: true), "recurrent.1.")
            .forward(Load(torch.nn.LSTM(1, 8, batchFirst: true), "recurrent.0.").forward(x).Item1)
            .Item1;
        x =
            (
                Load(torch.nn.Linear(16, 1), "output.")
                    .forward(Load(torch.nn.Linear(36, 16), "dense.0.").forward(x.flatten(1)).relu()) * read["loss_sd"]
            ) + read["loss_mean"];
        using var network = new Network(
            Lstm,
            Safetensors.Read(File.ReadAllBytes(sandbox.At("w.safetensors"))).Weights,
            DeviceChoice.Cpu
        );
        Assert.InRange(
            Accuracy.MeanSquaredGap(x.data<double>().ToArray(), network.Predict(Validation.Returns)),
            0,
            1e-9
        );
    }

    [Fact]
    public void A_damaged_weights_file_is_read_or_refused_but_never_crashes()
    {
        byte[] sound = Safetensors.Write(
            Network.StartingWeights(Lstm, new(0, 1, 0, 1), new KeyedRandom(1, Purpose.StartingWeights))
        );
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] damaged = sound[..(trial % 10 == 0 ? random.Next(1, sound.Length) : sound.Length)];
            damaged[random.Next(Math.Min(damaged.Length, 1200))] =
                trial % 2 == 0 ? (byte)random.Next(256) : (byte)"0123456789-[]{}\",e"[random.Next(18)];
            Exception error = Record.Exception(() => Safetensors.Read(damaged));
            Assert.True(error is null or InvalidDataException, $"{error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1500, 3000);
    }

    /// <summary>
    /// A loss of the sum of squared returns, as a hedged one nearly is, with a tenth of its variance in noise.
    /// </summary>
    private static Examples Draw(int seed, int count, double noise = 1)
    {
        var random = new Random(seed);
        float[] returns = [.. Normal.Samples(random, 0, 0.05).Take(count * Periods).Select(x => (float)x)];
        return new Examples(
            returns,
            [
                .. returns
                    .Chunk(Periods)
                    .Select(row => (1000 * row.Sum(x => x * x)) + (noise * Normal.Sample(random, 0, 4))),
            ]
        );
    }

    private static double TrueMse(IReturnModel model, Func<double, double> contract = null)
    {
        Examples unseen = Draw(9, 1000, noise: 0);
        double[] truth = [.. unseen.Losses.Select(contract ?? (loss => loss))];
        return Accuracy.MeanSquaredGap(model.Predict(unseen.Returns), truth)
            / new LossSample(truth).MomentsOf(loss => loss).Variance;
    }

    private static IEnumerable<TrainingState> Train(NetworkShape shape, TrainingSettings settings) =>
        new Trainer(shape, settings, Training, Validation, DeviceChoice.Cpu, TaskScheduler.Default).Train(
            null,
            default
        );
}
