using System.CommandLine;
using Nestor.Dashboard;
using Nestor.Gateway;
using Nestor.Hosting.Services;

namespace Nestor.Cli.Commands;

internal sealed class ServeCommand : Command
{
    public ServeCommand()
        : base("serve", "Run one service of a cluster on NATS. 'serve simulation' adds a worker")
    {
        Add(GatewayHost.Define(new Command("gateway", "Run a replica of the gateway")));
        Add(DashboardHost.Define(new Command("dashboard", "Run a replica of the dashboard")));
        foreach (ServiceModule module in OneProcess.Modules)
        {
            Add(Serving.Define(new Command(module.Name, $"Run a replica of the {module.Name} service"), module));
        }
    }
}
