using System.Runtime.InteropServices;
using Nestor.Learning;
using Nestor.Quant.Metamodels;
using static Nestor.Hosting.Diagnosis.Verdicts;

namespace Nestor.TrainingHost;

/// <summary>Checks that libtorch loads, and trains one step on the CPU and on any GPU.</summary>
public static class TorchChecks
{
    public static Task<List<Finding>> OfAsync(Devices devices) => ComputeThreads.OnOwnThreadAsync(() => Of(devices));

    private static List<Finding> Of(Devices devices)
    {
        if (FailureOn(DeviceChoice.Cpu) is { } failure)
        {
            return [Fault("libtorch", failure)];
        }

        return [Ok("libtorch", $"It loads from {TorchRuntime.Folder}, and trains on the CPU."), OfGpu(devices)];
    }

    private static Finding OfGpu(Devices devices)
    {
        const string Subject = "GPU";
        if (TorchRuntime.WhyNoGpu is not { } cause)
        {
            return FailureOn(DeviceChoice.Cuda) is { } failure
                ? Fault(Subject, failure)
                : Ok(Subject, "One trains a step.");
        }

        if (devices.Own == DeviceChoice.Cuda)
        {
            return Fault(Subject, $"NESTOR_DEVICE is cuda, and none can be used: {cause}.");
        }

        string message = $"Networks run on the CPU, since no GPU can be used: {cause}.";
        return TorchRuntime.HasCuda ? Warning(Subject, message) : Ok(Subject, message);
    }

    /// <summary>Trains a small LSTM on one batch. Null if that works.</summary>
    private static string? FailureOn(DeviceChoice device)
    {
        const int Scenarios = 32;
        const int Periods = 4;
        float[] returns = [.. Enumerable.Range(0, Scenarios * Periods).Select(i => MathF.Sin(i) / 20)];
        var examples = new Examples(returns, [.. returns.Chunk(Periods).Select(row => (double)row.Sum())]);
        var shape = new NetworkShape(Periods, RecurrentCell.Lstm, Recurrent: [4], Dense: [8]);
        var settings = new TrainingSettings(
            Seed: 1,
            Descent.Adam,
            LearningRate: 0.01,
            Scenarios,
            Clip: 1,
            WeightDecay: 0,
            Dropout: 0
        )
        {
            Epochs = 1,
            Patience = 1,
            Decay = 1,
        };
        try
        {
            var trainer = new Trainer(shape, settings, examples, examples, device, TaskScheduler.Default);
            _ = trainer.Train(state: null, CancellationToken.None).Last();
            return null;
        }
        catch (Exception error) when (error is LearningException or ExternalException)
        {
            // A native stack trace follows the first line.
            return error.Message.Split('\n')[0];
        }
    }
}
