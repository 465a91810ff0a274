using Nestor.Hosting.Services;
using Nestor.Metamodels.Endpoints;
using Nestor.Metamodels.Portfolios;
using Nestor.Metamodels.Predictions;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Retirement;
using Nestor.Metamodels.Training;
using Nestor.Metamodels.Transfers;

namespace Nestor.Metamodels;

public sealed class MetamodelsModule : ServiceModule
{
    public override string Name => Peers.Metamodels;

    public override void Register(IServiceCollection services) =>
        Trainings
            .AddTo(services)
            .AllowLargeCalls<TrainingEndpoint>()
            .AddSingleton<ModelStore>()
            .AddSingleton<ModelFiles>()
            .AddSingleton<Predictors>()
            .AddSingleton<FilePredictions>()
            .AddSingleton<Pilots>()
            .AddSingleton<Sources>()
            .AddSingleton<NetworkFitter>()
            .AddSingleton<SurfaceFitter>()
            .AddSingleton<ModelFitter>()
            .AddSingleton<PortfolioFitter>()
            .AddSingleton<PlanFitter>()
            .AddHostedService<Housekeeper>();

    public override void Map(WebApplication app, HostSettings settings)
    {
        app.MapGrpcService<MetamodelEndpoint>();
        app.MapGrpcService<TrainingEndpoint>();
        TorchEndpoint.MapOnce(app);
        if (settings.Serving)
        {
            app.MapGet("/v1/models/{id}/file", ExportAsync)
                .Produces(StatusCodes.Status200OK, contentType: "application/octet-stream")
                .WithTags(nameof(MetamodelService))
                .WithSummary("The model as one safetensors file.");
        }
    }

    private static Task<IResult> ExportAsync(string id, HttpContext context, ModelFiles files) =>
        RestErrors.GuardAsync(context, async () =>
            Results.File(
                await files.ExportAsync(id, context.RequestAborted),
                "application/octet-stream",
                $"{id}.safetensors"
            )
        );
}
