using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Gateway;
using Nestor.Hosting.Services;

namespace Nestor.Cli.Commands;

internal sealed class UpCommand : Command
{
    public UpCommand()
        : base("up", "Run the gateway and all the services until stopped, and resume interrupted runs") =>
        Serving.Define(this, HostRole.OneProcess, GatewayHost.DefaultPort, ServeAsync);

    private static async Task ServeAsync(HostSettings settings)
    {
        var security = new SecuritySettings(settings.Host);
        await using WebApplication services = OneProcess.Build(settings);
        await services.StartAsync(Signals.Stop);
        try
        {
            await GatewayHost.RunAsync(settings, security, services.Services.GetRequiredService<Peers>());
        }
        finally
        {
            await services.StopAsync();
        }
    }
}
