using Nestor.Hedging.Trading;
using Nestor.Hedging.Training;
using Nestor.Hosting.Services;

namespace Nestor.Hedging;

public sealed class HedgingModule : ServiceModule
{
    public override string Name => Peers.Hedging;

    public override void Register(IServiceCollection services) =>
        Trainings
            .AddTo(services)
            .AllowLargeCalls<StrategyEndpoint>()
            .AddSingleton<StrategyRegistry>()
            .AddSingleton<EpisodeSources>()
            .AddSingleton<StrategyFitter>()
            .AddSingleton<AgentTraining>();

    public override void Map(WebApplication app, HostSettings settings)
    {
        app.MapGrpcService<HedgingEndpoint>();
        app.MapGrpcService<StrategyEndpoint>();
        TorchEndpoint.MapOnce(app);
    }
}
