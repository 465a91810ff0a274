using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Metamodels.Predictions;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Transfers;

namespace Nestor.Metamodels.Training;

/// <summary>Fits a metamodel of any kind to a pilot, and scores it.</summary>
internal sealed class ModelFitter(
    IBlobStore blobs,
    Pilots pilots,
    NetworkFitter networks,
    SurfaceFitter surfaces,
    Sources sources,
    ComputeThreads threads,
    Devices devices
)
{
    /// <summary>
    /// Returns the records to register, with their weights stored: the other heads of a multi-task training, and last
    /// the model itself.
    /// </summary>
    public async Task<List<ModelRecord>> FitAsync(
        TrainRequest request,
        Action<TrainResponse> report,
        CancellationToken cancellation
    )
    {
        Model model = request.Model.Clone();
        RunSpec spec = model.Spec;
        var assignment = new Assignment(model, request.Pool, report, cancellation);
        PilotData data = await pilots.OpenAsync(model, request.Pilot, request.Scenarios, cancellation);
        model.Kind = assignment.Metamodel.Kind;
        model.Parameters = ModelLayout.Parameters(model);
        model.Seed = spec.Seed;
        model.Data.Seen.Add(ModelFit.PilotOf(spec));
        if (model.Kind == MetamodelKind.GreekSurface)
        {
            Weights learnt = await new GreekSurfaceFitter(assignment, data.Pilot.Cells).FitAsync(sources);
            await blobs.SealAsync(model, learnt, cancellation);
            return [new ModelRecord { Model = model }];
        }

        var fitting = new Fitting(assignment, data, await data.ExamplesAsync(data.Pilot.Training, cancellation));
        model.Data.Training = fitting.Training.Count;
        model.Data.Validation = data.Pilot.Validation.Losses.Count;
        model.Data.Test = data.Pilot.Test.Losses.Count;
        model.Data.PilotInner = spec.Procedure.Staged()!.PilotInner;
        model.Data.NoteRanges(fitting.Training);
        if (!model.Kind.IsNetwork())
        {
            Weights fitted =
                model.Kind == MetamodelKind.DeltaSurface
                    ? await surfaces.FitAsync(fitting)
                    : await ComputeThreads.OnOwnThreadAsync(() =>
                        PolynomialRegression.Fit(fitting.Training, model.Kind.Degree(), cancellation).ToWeights()
                    );
            return [await FinishAsync(new ModelRecord { Model = model }, fitted, data)];
        }

        var (heads, companions) = await networks.FitAsync(fitting);
        List<ModelRecord> records = [];
        foreach (var (companion, weights) in companions.Zip(heads.Skip(1)))
        {
            ModelRecord head = Lineage.HeadFor(companion, model, companions);
            records.Add(
                await FinishAsync(
                    head,
                    weights,
                    await pilots.OpenAsync(head.Model, head.Pilot, head.Scenarios, cancellation)
                )
            );
        }

        return
        [
            .. records,
            await FinishAsync(
                new ModelRecord
                {
                    Model = model,
                    Pilot = request.Pilot,
                    Scenarios = request.Scenarios,
                },
                heads[0],
                data
            ),
        ];

        async Task<ModelRecord> FinishAsync(ModelRecord record, Weights weights, PilotData own)
        {
            Model done = record.Model;
            done.Scores = await own.ScoreAsync(
                await threads.RunAsync(() => new Predictor(done, weights, devices.For(spec.Device)), cancellation),
                cancellation
            );
            await blobs.SealAsync(done, weights, cancellation);
            return record;
        }
    }
}
