using Nestor.Hosting.Services;
using Nestor.Risk.Admission;
using Nestor.Risk.Annuities;
using Nestor.Risk.Endpoints;
using Nestor.Risk.Explanations;
using Nestor.Risk.Hedging;
using Nestor.Risk.Jobs;
using Nestor.Risk.Portfolios;
using Nestor.Risk.Runs;
using Nestor.Risk.Staged;
using Nestor.Risk.Studies;

namespace Nestor.Risk;

public sealed class RiskModule : ServiceModule
{
    public override string Name => Peers.Risk;

    public override void Register(IServiceCollection services) =>
        services
            .AddSingleton(new RunLeases(TimeProvider.System))
            .AddSingleton<RunStore>()
            .AddSingleton<RunIndex>()
            .AddSingleton<SpecReading>()
            .AddSingleton<ModelChecks>()
            .AddSingleton<RunIntake>()
            .AddSingleton<RunAdmission>()
            .AddSingleton<RunLosses>()
            .AddSingleton<RunTables>()
            .AddSingleton<RunEvents>()
            .AddSingleton<RunDriver>()
            .AddSingleton<RunCancels>()
            .AddSingleton<AnnuityServices>()
            .AddSingleton<Explainer>()
            .AddSingleton<Pipelines>()
            .AddSingleton<MetamodelCalls>()
            .AddSingleton<StrategyCalls>()
            .AddSingleton<FitCalls>()
            .AddSingleton<StudyRuns>()
            .AddSingleton<JobRunner>()
            .AddSingleton<UnrecordedJobs>()
            .AddSingleton<ScenarioReplay>()
            .AddSingleton(new RunPolicy())
            .AddSingleton<RunDeletion>()
            .AddSingleton<Pruner>()
            .AddSingleton<DeploymentChecks>()
            .AddHostedService<Janitor>()
            .AddSingleton<RunSupervisor>()
            .AddHostedService(provider => provider.GetRequiredService<RunSupervisor>());

    public override void Map(WebApplication app, HostSettings settings)
    {
        app.MapGrpcService<RiskEndpoint>();
        app.MapGrpcService<OperationEndpoint>();
        if (settings.Serving)
        {
            TextRoutes.Map(app);
            TableRoutes.Map(app);
        }
    }
}
