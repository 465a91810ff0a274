using Nestor.Hosting.Services;

namespace Nestor.Simulation;

public sealed class SimulationModule : ServiceModule
{
    public override string Name => Peers.Simulation;

    public override void Register(IServiceCollection services) =>
        services
            .AddSingleton<ControlVariates>()
            .AddSingleton<AnnuityShards>()
            .AddSingleton<ShardAnswerer>()
            .AddHostedService<Worker>();
}
