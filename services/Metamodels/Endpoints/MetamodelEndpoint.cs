using Google.Protobuf;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Metamodels.Predictions;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Retirement;

namespace Nestor.Metamodels.Endpoints;

internal sealed class MetamodelEndpoint(
    ModelStore models,
    ModelFiles files,
    Predictors predictors,
    FilePredictions filePredictions,
    IHostApplicationLifetime lifetime
) : MetamodelService.MetamodelServiceBase
{
    public override async Task<ListModelsResponse> ListModels(ListModelsRequest request, ServerCallContext context)
    {
        Model? adapted =
            request.BaselineOf.Length > 0 ? await models.GetAsync(request.BaselineOf, context.CancellationToken) : null;
        List<Model> all = await models
            .ListAsync(context.CancellationToken)
            .Select(record => record.Model)
            .Where(model =>
                (
                    request.DescendedFrom.Length == 0
                    || model.Ancestors.Any(ancestor => ancestor.Id == request.DescendedFrom)
                ) && (adapted is null || IsBaseline(model, adapted))
            )
            .Select(Brief)
            .ToListAsync(context.CancellationToken);
        var (page, next) = Paging.Take(all, model => (model.CreateTime, model.Id), request.PageSize, request.PageToken);
        return new ListModelsResponse { Models = { page }, NextPageToken = next };

        static bool IsBaseline(Model model, Model adapted) =>
            model is { Policy: null, Ancestors.Count: 0 }
            && TransferRules.Alike(model, adapted)
            && !ModelFit.Differences(model, adapted.Spec).Any()
            && (model.Data.Training, model.Data.PilotInner) == (adapted.Data.Training, adapted.Data.PilotInner);

        static Model Brief(Model model)
        {
            Ancestor[] parents = [.. model.Ancestors.Where(ancestor => ancestor.Generation == 1)];
            model.Subject = model.Spec.Retirement?.Client() ?? model.Spec.Subject();
            model.Spec = null;
            model.Curve.Clear();
            model.Data?.Seen.Clear();
            model.Policy?.Curve.Clear();
            model.Policy?.Transfer?.ScratchCurve.Clear();
            model.Retirement?.Simulated.Clear();
            model.Retirement?.Predicted.Clear();
            model.Retirement?.Sweep.Clear();
            model.Ancestors.Clear();
            model.Ancestors.Add(parents);
            model.Transfer?.Trials.Clear();
            model.Transfer?.Ranking.Clear();
            return model;
        }
    }

    public override async Task<GetModelResponse> GetModel(GetModelRequest request, ServerCallContext context) =>
        new() { Model = await models.GetAsync(request.Id, context.CancellationToken) };

    public override async Task ExportModel(
        ExportModelRequest request,
        IServerStreamWriter<ExportModelResponse> responseStream,
        ServerCallContext context
    )
    {
        foreach (byte[] part in (await files.ExportAsync(request.Id, context.CancellationToken)).Chunk(1 << 18))
        {
            await responseStream.WriteAsync(
                new ExportModelResponse { Data = UnsafeByteOperations.UnsafeWrap(part) },
                context.CancellationToken
            );
        }
    }

    public override async Task<ImportModelResponse> ImportModel(
        ImportModelRequest request,
        ServerCallContext context
    ) => new() { Model = await files.ImportAsync(request.Sha256, Peers.UserOf(context), context.CancellationToken) };

    public override async Task<DeleteModelResponse> DeleteModel(DeleteModelRequest request, ServerCallContext context)
    {
        await models.DeleteAsync(request.Id, context.CancellationToken);
        return new DeleteModelResponse();
    }

    public override async Task<PredictResponse> Predict(PredictRequest request, ServerCallContext context)
    {
        PredictionStream.CheckSize(request.Rows.Count);
        return new PredictResponse
        {
            Predictions =
            {
                await (await predictors.OpenAsync(request.Model, Device.Auto, context.CancellationToken)).PredictAsync(
                    request.Rows
                ),
            },
        };
    }

    public override async Task<ExplorePlanResponse> ExplorePlan(
        ExplorePlanRequest request,
        ServerCallContext context
    ) =>
        (await predictors.OpenAsync(request.Model, Device.Auto, context.CancellationToken)).Predictor
            is PlanPredictor predictor
            ? new ExplorePlanResponse { WhatIf = predictor.Explore(request.Plan ?? new PlanChoices()) }
            : throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"Model {request.Model} is not a network of retirement plans."
                )
            );

    public override async Task StreamPredictions(
        IAsyncStreamReader<StreamPredictionsRequest> requestStream,
        IServerStreamWriter<StreamPredictionsResponse> responseStream,
        ServerCallContext context
    )
    {
        using var stream = new PredictionStream(predictors);
        await stream.RunAsync(requestStream, responseStream, context.CancellationToken, lifetime.ApplicationStopping);
    }

    public override async Task PredictFile(
        PredictFileRequest request,
        IServerStreamWriter<PredictFileResponse> responseStream,
        ServerCallContext context
    )
    {
        await foreach (PredictFileResponse page in filePredictions.PredictAsync(request, context.CancellationToken))
        {
            await responseStream.WriteAsync(page, context.CancellationToken);
        }
    }
}
