using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Metamodels.Portfolios;
using Nestor.Metamodels.Predictions;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Retirement;
using Nestor.Metamodels.Training;
using Nestor.Metamodels.Transfers;
using Nestor.Quant.Markets;

namespace Nestor.Metamodels.Endpoints;

internal sealed partial class TrainingEndpoint(
    Trainings trainings,
    ModelFitter fitter,
    Sources sources,
    Predictors predictors,
    ModelStore models,
    IBlobStore blobs,
    ComputeThreads threads,
    Devices devices,
    HostSettings settings,
    PortfolioFitter portfolios,
    PlanFitter plans,
    ILogger<TrainingEndpoint> log
) : TrainingService.TrainingServiceBase
{
    private const int BlockScenarios = 256;

    public override Task<CheckDeviceResponse> CheckDevice(CheckDeviceRequest request, ServerCallContext context)
    {
        devices.Check(request.Device);
        return Task.FromResult(new CheckDeviceResponse());
    }

    public override async Task<CheckTransferResponse> CheckTransfer(
        CheckTransferRequest request,
        ServerCallContext context
    ) => new() { Warnings = { await sources.CheckAsync(request.Spec, request.Planned, context.CancellationToken) } };

    public override Task Train(
        TrainRequest request,
        IServerStreamWriter<TrainResponse> responseStream,
        ServerCallContext context
    ) =>
        trainings.ServeAsync(
            request.Model.Id,
            (report, cancellation) => TrainAsync(request, report, cancellation),
            update => responseStream.WriteAsync(update, context.CancellationToken),
            context.CancellationToken
        );

    public override Task TrainOnPlans(
        TrainOnPlansRequest request,
        IServerStreamWriter<TrainOnPlansResponse> responseStream,
        ServerCallContext context
    ) =>
        trainings.ServeAsync(
            request.Model.Id,
            (report, cancellation) => plans.TrainAsync(request, report, cancellation),
            update =>
                responseStream.WriteAsync(new TrainOnPlansResponse { Update = update }, context.CancellationToken),
            context.CancellationToken
        );

    public override Task FitPortfolio(
        FitPortfolioRequest request,
        IServerStreamWriter<FitPortfolioResponse> responseStream,
        ServerCallContext context
    ) =>
        portfolios.FitAsync(
            request,
            update => responseStream.WriteAsync(update, context.CancellationToken),
            context.CancellationToken
        );

    public override async Task<RegisterPolicyResponse> RegisterPolicy(
        RegisterPolicyRequest request,
        ServerCallContext context
    ) =>
        new()
        {
            Model = await models.RegisterAsync(new ModelRecord { Model = request.Model }, context.CancellationToken),
        };

    public override async Task<PredictScenariosResponse> PredictScenarios(
        PredictScenariosRequest request,
        ServerCallContext context
    )
    {
        CancellationToken cancellation = context.CancellationToken;
        var predictor = (Predictor)
            (await predictors.OpenAsync(request.Model, request.Spec.Device, cancellation)).Predictor;
        ReturnRows read = predictor.Model.ReturnsRead();
        Func<int[], ScenarioBlock> scenarios = await blobs.OpenAsync(
            request.Scenarios,
            request.Spec,
            settings.VectorWidth,
            cancellation,
            read.Periods
        );
        (double[] Losses, int Extrapolated)[] parts = await Task.WhenAll(
            request
                .Scenarios.Indices.Chunk(BlockScenarios)
                .Select(indices => threads.RunAsync(() => Predict(indices), cancellation))
        );
        return new PredictScenariosResponse
        {
            Losses = { parts.SelectMany(part => part.Losses) },
            Extrapolated = parts.Sum(part => part.Extrapolated),
        };

        (double[], int) Predict(int[] indices)
        {
            using ScenarioBlock block = scenarios(indices);
            int extrapolated = block
                .ReturnsFor(request.Spec)
                .Chunk(read.Length)
                .Count(returns => predictor.Model.Data.Extrapolation(returns) is not null);
            return (predictor.Model.Kind == MetamodelKind.DeltaSurface ? [] : predictor.Predict(block), extrapolated);
        }
    }

    public override async Task<RecordAuditResponse> RecordAudit(RecordAuditRequest request, ServerCallContext context)
    {
        await models.UpdateAsync(
            request.Model,
            record => record.Model.Scores.TrueMse = request.TrueMse,
            context.CancellationToken
        );
        return new RecordAuditResponse();
    }

    public override async Task<DiscardModelsResponse> DiscardModels(
        DiscardModelsRequest request,
        ServerCallContext context
    )
    {
        await models.DiscardAsync(request.RunId, context.CancellationToken);
        return new DiscardModelsResponse();
    }

    private async Task<Model> TrainAsync(
        TrainRequest request,
        Action<TrainResponse> report,
        CancellationToken cancellation
    )
    {
        Model? model = await models.FindAsync(request.Model.Id, cancellation);
        foreach (
            ModelRecord record in model is not null
                ? []
                : await (
                    request.Model.Spec.Procedure.Metamodel()!.Kind.IsNetwork()
                        ? trainings.InTurnAsync(FitAsync, cancellation)
                        : FitAsync()
                )
        )
        {
            model = await models.RegisterAsync(record, cancellation);
        }

        return model!;

        Task<List<ModelRecord>> FitAsync() => fitter.FitAsync(request, Report, cancellation);

        void Report(TrainResponse response)
        {
            report(response);
            LogEpoch(request.Model.Id, response.Curve.Count, response.Curve[^1].ValidationMse);
        }
    }

    [LoggerMessage(LogLevel.Information, "Model {Model} is at epoch {Epoch}, with a validation error of {Error}")]
    private partial void LogEpoch(string model, int epoch, double error);
}
