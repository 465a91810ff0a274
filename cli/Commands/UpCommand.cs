using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Dashboard;
using Nestor.Gateway;
using Nestor.Hosting.Services;

namespace Nestor.Cli.Commands;

internal sealed class UpCommand : Command
{
    public UpCommand()
        : base(
            "up",
            "Run the dashboard, the gateway and all the services until stopped, and resume interrupted runs"
        ) => Serving.Define(this, HostRole.OneProcess, GatewayHost.DefaultPort, ServeAsync);

    private static async Task ServeAsync(HostSettings settings)
    {
        var security = new SecuritySettings(settings.Host);
        await using WebApplication services = OneProcess.Build(settings);
        await services.StartAsync(Signals.Stop);
        try
        {
            await using WebApplication dashboard = await DashboardHost.StartAsync(settings, services.Services);
            await GatewayHost.RunAsync(settings, security, services.Services.GetRequiredService<Peers>());
            await dashboard.StopAsync();
        }
        finally
        {
            await services.StopAsync();
        }
    }
}
