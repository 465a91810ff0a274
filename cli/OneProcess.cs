using Microsoft.AspNetCore.Builder;
using Nestor.Hedging;
using Nestor.Hosting.Services;
using Nestor.Metamodels;
using Nestor.Risk;
using Nestor.Scenarios;
using Nestor.Simulation;

namespace Nestor.Cli;

/// <summary>All the services in this process.</summary>
internal static class OneProcess
{
    /// <summary>Services stop in reverse, so Risk withdraws its shards before the workers are waited for.</summary>
    public static ServiceModule[] Modules { get; } =
    [new SimulationModule(), new ScenariosModule(), new MetamodelsModule(), new HedgingModule(), new RiskModule()];

    public static WebApplication Build(HostSettings settings) => Backend.Build(settings, Modules);
}
