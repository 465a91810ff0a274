using Google.Protobuf;
using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Staged;

/// <summary>A run's calls to the Metamodels service.</summary>
internal sealed class MetamodelCalls(Peers peers, IBlobStore blobs)
{
    /// <summary>Scenarios in a call, and calls at once.</summary>
    private const int Batch = 2048;
    private const int InFlight = 4;

    public Task<Model> GetAsync(RunContext context, string id) =>
        PatientlyAsync(context, async invoker =>
            (
                await new MetamodelService.MetamodelServiceClient(invoker).GetModelAsync(
                    new GetModelRequest { Id = id },
                    cancellationToken: context.Cancellation
                )
            ).Model
        );

    /// <param name="losses">With the run's spec, or that of the surface that its policy needs.</param>
    /// <param name="work">What the whole training counts for in the run's progress.</param>
    public Task<Model> TrainAsync(RunContext context, LossRequest losses, Pilot pilot, double work)
    {
        RunSpec spec = losses.Run.Spec;
        Run run = context.Run;
        bool onFile = !spec.Scenarios.HasCount;
        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        var learnt = new RunSpec
        {
            Seed = spec.Seed,
            Market = spec.Market,
            Annuity = spec.Annuity,
            Book = spec.Book,
            Funds = { spec.Funds },
            Greeks = spec.Greeks,
            Hedge = spec.Hedge,
            Scenarios = spec.Scenarios,
            Device = spec.Device,
        };
        Model model = run.NewModel(
            spec,
            $"{staged.PilotInner} {staged.PilotScenarios} {staged.PilotStates} {staged.Sampling}",
            learnt,
            staged.Metamodel
        );
        model.Data = new TrainingData { Inputs = { onFile || losses.Run.IsBook ? run.Inputs : [] } };
        if (losses.Run.IsBook)
        {
            model.Data.Periods = losses.Periods;
        }

        return peers.FollowAsync(
            Peers.Metamodels,
            model.Id,
            context,
            work,
            run.Spec.Hedge.HasRule() ? "surface" : "training",
            UpdatesAsync
        );

        async IAsyncEnumerable<TrainResponse> UpdatesAsync(CallInvoker invoker)
        {
            var request = new TrainRequest
            {
                Model = model,
                Scenarios = onFile ? context.Record.Scenarios : null,
                Pool = context.Record.Pool,
                Pilot = await blobs.PutAsync(pilot.ToByteArray(), context.Cancellation),
            };
            using var call = new TrainingService.TrainingServiceClient(invoker).Train(
                request,
                cancellationToken: context.Cancellation
            );
            await foreach (TrainResponse update in call.ResponseStream.ReadAllAsync(context.Cancellation))
            {
                yield return update;
            }
        }
    }

    /// <summary>The losses are empty for a delta surface.</summary>
    public async Task<(double[] Losses, int Extrapolated)> PredictAsync(
        RunContext context,
        Model model,
        ScenarioSource source,
        IEnumerable<int> scenarios,
        double workEach
    )
    {
        int[][] batches = [.. scenarios.Chunk(Batch)];
        var answers = new PredictScenariosResponse[batches.Length];
        await Parallel.ForAsync(
            0,
            batches.Length,
            new ParallelOptions { MaxDegreeOfParallelism = InFlight, CancellationToken = context.Cancellation },
            async (i, _) =>
            {
                var request = new PredictScenariosRequest
                {
                    Model = model.Id,
                    Spec = context.Run.Spec,
                    Scenarios = source.Slice(batches[i]),
                };
                answers[i] = await PatientlyAsync(context, invoker =>
                    new TrainingService.TrainingServiceClient(invoker)
                        .PredictScenariosAsync(request, cancellationToken: context.Cancellation)
                        .ResponseAsync
                );
                context.Progress.Stage = "predictions";
                context.Progress.Add(workEach * batches[i].Length, here: true);
            }
        );
        return ([.. answers.SelectMany(answer => answer.Losses)], answers.Sum(answer => answer.Extrapolated));
    }

    public Task RecordAuditAsync(RunContext context, string model, double trueMse) =>
        PatientlyAsync(context, invoker =>
            new TrainingService.TrainingServiceClient(invoker)
                .RecordAuditAsync(
                    new RecordAuditRequest { Model = model, TrueMse = trueMse },
                    cancellationToken: context.Cancellation
                )
                .ResponseAsync
        );

    /// <summary>Deletes every model that the run has trained.</summary>
    public Task DeleteOwnAsync(RunContext context) =>
        PatientlyAsync(context, invoker =>
            new TrainingService.TrainingServiceClient(invoker)
                .DiscardModelsAsync(
                    new DiscardModelsRequest { RunId = context.Run.Id },
                    cancellationToken: context.Cancellation
                )
                .ResponseAsync
        );

    private Task<T> PatientlyAsync<T>(RunContext context, Func<CallInvoker, Task<T>> call) =>
        peers.PatientlyAsync(Peers.Metamodels, context.Run.Id, context, call);
}
