using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Staged;

/// <summary>A run's calls to the Metamodels service. As with workers, a run waits while there is none.</summary>
internal sealed class MetamodelCalls(Peers peers, IBlobStore blobs)
{
    /// <summary>Scenarios in a call, and calls at once.</summary>
    private const int Batch = 2048, InFlight = 4;

    public Task<Model> GetAsync(RunContext context, string id) => PatientlyAsync(
        context, async invoker => (await new MetamodelService.MetamodelServiceClient(invoker).GetModelAsync(new GetModelRequest { Id = id }, cancellationToken: context.Cancellation)).Model);

    /// <param name="work">What the whole training counts for in the run's progress.</param>
    public async Task<Model> TrainAsync(RunContext context, Pilot pilot, double work)
    {
        Run run = context.Run;
        var model = new Model { Id = IdFor(run), Name = run.Name, Spec = run.Spec, RunId = run.Id, CreatedBy = run.StartedBy, Data = new TrainingData { Inputs = { run.Inputs } } };
        double counted = 0;
        model = await PatientlyAsync(context, async invoker =>
        {
            context.Progress.Stage = "training";
            var request = new TrainRequest { Model = model, Scenarios = context.Record.Scenarios, Pool = context.Record.Pool, Pilot = await blobs.PutAsync(pilot.ToByteArray(), context.Cancellation) };
            using var call = new TrainingService.TrainingServiceClient(invoker).Train(request, cancellationToken: context.Cancellation);
            await foreach (TrainResponse update in call.ResponseStream.ReadAllAsync(context.Cancellation))
            {
                if (update.Model is not null)
                {
                    return update.Model;
                }

                if (update.Curve.Count > 0)
                {
                    context.Progress.Stage = $"training, {(update.Trial.Length > 0 ? $"{update.Trial}, " : "")}epoch {update.Curve.Count} of at most {update.Epochs}";
                    context.Progress.Curve = update.Curve;

                    // What is there at once comes from a checkpoint, and says nothing of the speed.
                    double done = work * update.Fraction;
                    context.Progress.Add(done - counted, here: counted > 0 || update.Fraction * update.Epochs < 3);
                    counted = done;
                }
            }

            throw new RpcException(new Status(StatusCode.Unavailable, "Training ended with no model."));
        });
        context.Progress.Total -= work - counted;
        return model;
    }

    /// <summary>The losses are empty for a delta surface.</summary>
    public async Task<(double[] Losses, int Extrapolated)> PredictAsync(RunContext context, Model model, ScenarioSource source, IEnumerable<int> scenarios, double workEach)
    {
        int[][] batches = [.. scenarios.Chunk(Batch)];
        var answers = new PredictScenariosResponse[batches.Length];
        await Parallel.ForAsync(0, batches.Length, new ParallelOptions { MaxDegreeOfParallelism = InFlight, CancellationToken = context.Cancellation }, async (i, _) =>
        {
            var request = new PredictScenariosRequest { Model = model.Id, Spec = context.Run.Spec, Scenarios = source.Slice(batches[i]) };
            answers[i] = await PatientlyAsync(context, invoker => new TrainingService.TrainingServiceClient(invoker).PredictScenariosAsync(request, cancellationToken: context.Cancellation).ResponseAsync);
            context.Progress.Stage = "predictions";
            context.Progress.Add(workEach * batches[i].Length, here: true);
        });
        return ([.. answers.SelectMany(answer => answer.Losses)], answers.Sum(answer => answer.Extrapolated));
    }

    public Task RecordAuditAsync(RunContext context, string model, double trueMse) => PatientlyAsync(context, invoker =>
        new TrainingService.TrainingServiceClient(invoker).RecordAuditAsync(new RecordAuditRequest { Model = model, TrueMse = trueMse }, cancellationToken: context.Cancellation).ResponseAsync);

    /// <summary>The same after a restart, and for the runs of a study that differ only in what comes after training.</summary>
    private static string IdFor(Run run)
    {
        RunSpec spec = run.Spec;
        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        var learnt = new RunSpec { Seed = spec.Seed, Market = spec.Market, Annuity = spec.Annuity, Hedge = spec.Hedge, Scenarios = spec.Scenarios, Device = spec.Device };
        string key = $"{(run.HasParent ? run.Parent : run.Id)} {KernelVersion.Current} {staged.PilotInner} {staged.PilotScenarios} {staged.Sampling}";
        return Convert.ToHexStringLower(SHA256.HashData([.. Encoding.UTF8.GetBytes(key), .. learnt.ToByteArray(), .. staged.Metamodel.ToByteArray()]))[..12];
    }

    /// <summary>Runs of one study keep to one replica, so that it can see when they want the same model.</summary>
    private async Task<T> PatientlyAsync<T>(RunContext context, Func<CallInvoker, Task<T>> call)
    {
        for (int attempt = Convert.ToInt32(IdFor(context.Run)[..4], 16); ; attempt++)
        {
            try
            {
                if (peers.AddressesOf(Peers.Metamodels) is { Length: > 0 } addresses)
                {
                    return await call(peers.InvokerFor(addresses[attempt % addresses.Length]));
                }
            }
            catch (RpcException error) when (error.StatusCode is not (StatusCode.Unavailable or StatusCode.Cancelled) && error.Status.DebugException is null)
            {
                throw new RunFailedException(error.Status.Detail);
            }
            catch (Exception error) when (error is RpcException or ObjectDisposedException)
            {
                // The replica, or this process, is going away.
            }

            context.Progress.Stage = "waiting for the metamodels service";
            await Task.Delay(500, context.Cancellation);
        }
    }
}
