using Nestor.Api.Specs;
using Nestor.Learning;
using Nestor.Metamodels.Training;
using Nestor.Quant.Measures;
using Nestor.Quant.Smoothers;

namespace Nestor.Metamodels.Portfolios;

/// <summary>The feed-forward network, with a state's features in place of a scenario's returns.</summary>
/// <param name="levelPulls">
/// Each group of labels' pull on the fit's overall level, which is the part of its noise that can be known without
/// training again.
/// </param>
internal sealed class StateNetwork(Network network, int epoch, double[] levelPulls) : ISmoother, IDisposable
{
    public IReadOnlyList<Choice> Choices => [new Choice("best epoch", epoch)];

    /// <summary>The scenarios are independent draws, so the last are as good to hold out as any.</summary>
    public static StateNetwork Train(
        TrainingSet set,
        MetamodelSpec metamodel,
        ulong seed,
        DeviceChoice device,
        TaskScheduler threads,
        CancellationToken cancellation
    )
    {
        int kept = set.Count - Math.Max((int)(metamodel.Validation * set.Count), 2);
        NetworkShape shape = metamodel.ToNetworkShape(new ReturnRows(set.Width))!;
        Examples training = new(set.Features(0, kept), set.Labels[..kept]);
        Examples validation = new(set.Features(kept, set.Count - kept), set.Labels[kept..]);
        TrainingState last = new Trainer(
            shape,
            NetworkTraining.SettingsFor(metamodel, shape, seed, kept),
            training,
            validation,
            device,
            threads
        )
            .Train(null, cancellation)
            .Last();
        var network = new Network(shape, Heads.Of(shape, last.Best, 0), device);
        double[] sums =
        [
            .. network
                .Predict(training.Returns)
                .Index()
                .GroupBy(
                    each => each.Index % FitNoise.Groups,
                    (_, group) => group.Sum(each => set.Labels[each.Index] - each.Item) / kept
                ),
        ];
        return new StateNetwork(network, last.BestEpoch.Number, [.. sums.Select(sum => sum - sums.Average())]);
    }

    public double[] Predict(float[] features) => network.Predict(features);

    public double[] Pulls(float[] features) =>
        [.. Enumerable.Repeat(levelPulls, features.Length / network.Shape.Periods).SelectMany(pulls => pulls)];

    public void Dispose() => network.Dispose();
}
