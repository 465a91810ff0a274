using Grpc.Core;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Learning;
using Nestor.Metamodels.Predictions;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Training;
using Nestor.Metamodels.Transfers;
using Nestor.Quant.Markets;

namespace Nestor.Metamodels.Endpoints;

internal sealed partial class TrainingEndpoint(
    Trainings trainings, Sources sources, Predictors predictors, ModelStore models, IBlobStore blobs, ComputeThreads threads, Devices devices, HostSettings settings,
    IHostApplicationLifetime lifetime, ILogger<TrainingEndpoint> log)
    : TrainingService.TrainingServiceBase
{
    private const int BlockScenarios = 256;

    public override Task<CheckDeviceResponse> CheckDevice(CheckDeviceRequest request, ServerCallContext context)
    {
        try
        {
            _ = devices.For(request.Device) == DeviceChoice.Cuda && TorchRuntime.UsesGpu(DeviceChoice.Cuda);
            return Task.FromResult(new CheckDeviceResponse());
        }
        catch (LearningException error)
        {
            throw FaultStatus.ToException(new Fault("device", error.Message + (request.Device == Device.Cuda ? "" : " in NESTOR_DEVICE")));
        }
    }

    public override async Task<CheckTransferResponse> CheckTransfer(CheckTransferRequest request, ServerCallContext context) =>
        new() { Warnings = { await sources.CheckAsync(request.Spec, request.Planned, context.CancellationToken) } };

    public override async Task Train(TrainRequest request, IServerStreamWriter<TrainResponse> responseStream, ServerCallContext context)
    {
        using var halt = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        TrainResponse latest = new(), sent = latest;
        Task<Model> training = trainings.TrainAsync(request, Report, halt.Token);
        try
        {
            for (int tick = 1; await Task.WhenAny(training, Task.Delay(200, CancellationToken.None)) != training; tick++)
            {
                if (!halt.IsCancellationRequested && (!ReferenceEquals(latest, sent) || tick % 20 == 0))
                {
                    await responseStream.WriteAsync(sent = latest, halt.Token);
                }
            }

            await responseStream.WriteAsync(new TrainResponse { Model = await training }, context.CancellationToken);
        }
        catch (LearningException error)
        {
            throw new RpcException(new Status(StatusCode.FailedPrecondition, error.Message));
        }
        catch (OperationCanceledException) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "The server is stopping."));
        }
        finally
        {
            // The process must not exit while a thread is inside libtorch.
            await halt.CancelAsync();
            await ((Task)training).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        void Report(TrainResponse response)
        {
            latest = response;
            LogEpoch(request.Model.Id, response.Curve.Count, response.Curve[^1].ValidationMse);
        }
    }

    public override async Task<PredictScenariosResponse> PredictScenarios(PredictScenariosRequest request, ServerCallContext context)
    {
        CancellationToken cancellation = context.CancellationToken;
        Predictor predictor = (await predictors.OpenAsync(request.Model, request.Spec.Device, cancellation)).Predictor;
        Func<int[], ScenarioBlock> scenarios = await blobs.OpenAsync(request.Scenarios, request.Spec, settings.VectorWidth, cancellation);
        (double[] Losses, int Extrapolated)[] parts = await Task.WhenAll(request.Scenarios.Indices.Chunk(BlockScenarios).Select(indices => threads.RunAsync(() => Predict(indices), cancellation)));
        return new PredictScenariosResponse { Losses = { parts.SelectMany(part => part.Losses) }, Extrapolated = parts.Sum(part => part.Extrapolated) };

        (double[], int) Predict(int[] indices)
        {
            using ScenarioBlock block = scenarios(indices);
            int extrapolated = block.Returns().Chunk(block.Periods).Count(returns => predictor.Model.Data.Extrapolation(returns) is not null);
            return (predictor.Model.Kind == MetamodelKind.DeltaSurface ? [] : predictor.Predict(block), extrapolated);
        }
    }

    public override async Task<RecordAuditResponse> RecordAudit(RecordAuditRequest request, ServerCallContext context)
    {
        await models.UpdateAsync(request.Model, record => record.Model.Scores.TrueMse = request.TrueMse, context.CancellationToken);
        return new RecordAuditResponse();
    }

    [LoggerMessage(LogLevel.Information, "Model {Model} is at epoch {Epoch}, with a validation error of {Error}")]
    private partial void LogEpoch(string model, int epoch, double error);
}
