using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Metamodels.Registry;
using Nestor.Quant.Draws;
using Nestor.Quant.Retirement;
using Nestor.Quant.Smoothers;

namespace Nestor.Metamodels.Retirement;

/// <summary>Fits, scores and registers a network of retirement plans. It draws the plans again from the seed.</summary>
internal sealed class PlanFitter(IBlobStore blobs, ModelStore models, ComputeThreads threads)
{
    private const int MostPlotted = 500;

    public async Task<Model> TrainAsync(
        TrainOnPlansRequest request,
        Action<TrainResponse> report,
        CancellationToken cancellation
    )
    {
        if (await models.FindAsync(request.Model.Id, cancellation) is { } registered)
        {
            return registered;
        }

        var (network, training) = await ComputeThreads.OnOwnThreadAsync(() =>
            Fit(request, fraction => report(new TrainResponse { Fraction = fraction }), cancellation)
        );
        var model = new Model(request.Model)
        {
            Retirement = training,
            Parameters = network.Count,
            Seed = request.Model.Spec.Seed,
        };
        await blobs.SealAsync(model, network.ToWeights(), cancellation);
        return await models.RegisterAsync(new ModelRecord { Model = model }, cancellation);
    }

    private static double Rmse(IEnumerable<double> predicted, IEnumerable<double> simulated) =>
        Math.Sqrt(predicted.Zip(simulated, (a, b) => (a - b) * (a - b)).Average());

    private (LogisticNetwork Network, PlanTraining Training) Fit(
        TrainOnPlansRequest request,
        Action<double> report,
        CancellationToken cancellation
    )
    {
        ulong seed = request.Model.Spec.Seed;
        PlanMetamodelSpec spec = request.Model.Spec.Retirement.Metamodel;
        PlanSpace space = spec.ToSpace();
        int split = spec.Plans - spec.TestPlans;
        int[][] shapes = spec.Networks();
        Plan[] plans = space.Draw(spec.Plans, seed);
        float[] inputs = space.Scale(plans.AsSpan(..split));
        float[] unseen = space.Scale(plans.AsSpan(split..));
        double[] labels = [.. request.Probabilities.Take(split)];
        double[] tested = [.. request.Probabilities.Skip(split)];
        double[] best = request.Fresh.Count > 0 ? [.. request.Fresh] : tested;
        var fits = shapes
            .Select(
                (widths, i) =>
                    LevenbergMarquardt.Fit(
                        LogisticNetwork.Starting(widths, new KeyedRandom(seed, Purpose.StartingWeights)),
                        inputs,
                        labels,
                        spec.Iterations,
                        new Workbench(threads, cancellation),
                        step => report((i + ((double)step / spec.Iterations)) / shapes.Length)
                    )
            )
            .ToList();
        double[] predicted = fits[0].Network.Predict(unseen);
        HiddenUnitsTrial own = Score(fits[0].Network, 0);
        var training = new PlanTraining
        {
            Hidden = { spec.Hidden },
            TrainingPlans = split,
            TestPlans = spec.TestPlans,
            Scenarios = spec.Scenarios,
            Iterations = fits[0].Iterations,
            TrainingRmse = own.TrainingRmse,
            TestRmse = own.TestRmse,
            Simulated = { best.Take(MostPlotted) },
            Predicted = { predicted.Take(MostPlotted) },
            Sweep = { fits.Skip(1).Zip(spec.Sweep, (fit, units) => Score(fit.Network, units)) },
        };
        if (own.HasTrueRmse)
        {
            training.TrueRmse = own.TrueRmse;
            training.LargestError = predicted.Zip(best, (a, b) => Math.Abs(a - b)).Max();
        }

        return (fits[0].Network, training);

        HiddenUnitsTrial Score(LogisticNetwork network, int units)
        {
            var trial = new HiddenUnitsTrial
            {
                Units = units,
                TrainingRmse = Rmse(network.Predict(inputs), labels),
                TestRmse = Rmse(network.Predict(unseen), tested),
            };
            return request.Fresh.Count == 0
                ? trial
                : new HiddenUnitsTrial(trial) { TrueRmse = Rmse(network.Predict(unseen), best) };
        }
    }
}
