using Nestor.Api.Specs;
using Nestor.Learning;
using Nestor.Metamodels.Training;
using Nestor.Quant.Smoothers;

namespace Nestor.Metamodels.Portfolios;

/// <summary>The feed-forward network, with a state's features in place of a scenario's returns.</summary>
internal sealed class StateNetwork(Network network, int epoch) : ISmoother, IDisposable
{
    public IReadOnlyList<Choice> Choices => [new Choice("best epoch", epoch)];

    /// <summary>The scenarios are independent draws, so the last are as good to hold out as any.</summary>
    public static StateNetwork Train(TrainingSet set, MetamodelSpec metamodel, ulong seed, DeviceChoice device, TaskScheduler threads, CancellationToken cancellation)
    {
        int kept = set.Count - Math.Max((int)(metamodel.Validation * set.Count), 2);
        NetworkShape shape = metamodel.ToNetworkShape(set.Width)!;
        Examples training = new(set.Features(0, kept), set.Labels[..kept]), validation = new(set.Features(kept, set.Count - kept), set.Labels[kept..]);
        TrainingState last = new Trainer(shape, NetworkTraining.SettingsFor(metamodel, shape, seed, kept), training, validation, device, threads).Train(null, cancellation).Last();
        return new StateNetwork(new Network(shape, Heads.Of(shape, last.Best, 0), device), last.BestEpoch.Number);
    }

    public double[] Predict(float[] features) => network.Predict(features);

    public double[] Pulls(float[] features) => [];

    public void Dispose() => network.Dispose();
}
