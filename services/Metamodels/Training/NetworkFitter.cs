using MathNet.Numerics.Statistics;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Learning;
using Nestor.Metamodels.Transfers;

namespace Nestor.Metamodels.Training;

/// <summary>Fits a network by the approach that its spec asks for, or by the one that wins auto's trials.</summary>
internal sealed class NetworkFitter(
    Sources sources,
    Pilots pilots,
    Checkpoints checkpoints,
    ComputeThreads threads,
    Devices devices
)
{
    private const int MostRanked = 2000;

    /// <summary>
    /// Returns the weights of each head: the model's own, and then those of the contracts that were trained alongside.
    /// </summary>
    public async Task<(Weights[] Heads, IReadOnlyList<Source> Companions)> FitAsync(Fitting fitting)
    {
        Model model = fitting.Model;
        DeviceChoice device = devices.For(fitting.Spec.Device);
        var training = new NetworkTraining(
            fitting,
            await fitting.Data.ExamplesAsync(fitting.Data.Pilot.Validation, fitting.Cancellation),
            device,
            pilots,
            checkpoints,
            threads
        );
        var trials = new Trials(fitting, training);
        Approach[] approaches = fitting.Metamodel.Transfer is { } asked
            ? await ApproachesAsync(fitting, asked, training, trials.Seen(MostRanked))
            : [Approach.Scratch];
        Approach approach = approaches is [var only] ? only : await trials.ChooseAsync(approaches);
        TrainingState last =
            approaches.Length == 1
                ? await training.TrainAsync(approach, fitting.Training, "", (0, 1))
                : await training.TrainAsync(
                    approach,
                    fitting.Training,
                    $"{approach.Method.Outline(approach.Frozen)} was best",
                    (Trials.ShareOfWork, 1)
                );

        model.Curve.Add(last.Curve.Select(NetworkTraining.ToEpoch));
        model.BestEpoch = last.BestEpoch.Number;
        model.Restarts = last.Restarts;
        model.Device = TorchRuntime.UsesGpu(device) ? Device.Cuda : Device.Cpu;
        if (model.Transfer is not null)
        {
            Lineage.Record(model, approach);
        }

        return (
            [
                .. Enumerable
                    .Range(0, 1 + approach.Companions.Count)
                    .Select(head => Heads.Of(training.Shape, last.Best, head)),
            ],
            approach.Companions
        );
    }

    /// <param name="sample">Of the pilot, on which sources are ranked.</param>
    private async Task<Approach[]> ApproachesAsync(
        Fitting fitting,
        TransferSpec asked,
        NetworkTraining training,
        Examples sample
    )
    {
        fitting.Model.Transfer = new Transfer();
        if (await sources.ChooseAsync(fitting, UnexplainedAsync) is not { } source)
        {
            return [Approach.Scratch];
        }

        Layers shared = fitting.Metamodel.SharedLayers();
        var together = new Approach(TransferMethod.MultiTask, source)
        {
            Companions = [source, .. await sources.OthersAsync(fitting.Spec, fitting.Cancellation)],
        };
        var combined = new Approach(
            TransferMethod.Combined,
            asked.Method is TransferMethod.Combined or TransferMethod.Auto
                ? await sources.BestHeadAsync(source, fitting, UnexplainedAsync)
                : source,
            shared
        );
        return asked.Method switch
        {
            TransferMethod.MultiTask => [together],
            TransferMethod.Combined => [combined],
            not TransferMethod.Auto => [new Approach(asked.Method, source, asked.Layers)],
            _ =>
            [
                Approach.Scratch,
                new Approach(TransferMethod.FineTune, source),
                .. new[] { shared, Layers.Dense }
                    .Distinct()
                    .Select(layers => new Approach(TransferMethod.Freeze, source, layers)),
                .. new[] { together }.Where(_ => source.Record.Pilot.Length > 0),
                // On the source's own head, it would be the same as freezing.
                .. new[] { combined }.Where(_ => combined.Source != source),
            ],
        };

        // Labels are standardised afresh, so only the correlation counts. A constant has none.
        async Task<double> UnexplainedAsync(Weights weights) =>
            Correlation.Pearson(await training.PredictAsync(weights, sample), sample.Losses) is > 0 and var correlation
                ? Math.Max(1 - (correlation * correlation), 0)
                : 1;
    }
}
