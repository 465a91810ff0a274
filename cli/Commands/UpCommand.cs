using System.CommandLine;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Nestor.Gateway;
using Nestor.Hosting.Services;

namespace Nestor.Cli.Commands;

internal sealed class UpCommand : Command
{
    private readonly Option<string> host = new("--host") { Description = "The loopback address to listen on", DefaultValueFactory = _ => "127.0.0.1" };
    private readonly Option<int?> port = Flags.Number("--port", "The port for REST, 8080 by default. gRPC takes the next. With 0, both take any free port", 0, 65534);

    public UpCommand()
        : base("up", "Serve gRPC and REST until stopped, and resume interrupted runs")
    {
        Add(host);
        Add(port);
        Add(Flags.Threads);
        SetAction((parsed, _) => ServeAsync(parsed));
    }

    private async Task<int> ServeAsync(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(host);
        if (!IPAddress.TryParse(name == "localhost" ? "127.0.0.1" : name, out IPAddress? address) || !IPAddress.IsLoopback(address))
        {
            throw new InputException($"--host must be a loopback address, not '{name}': the server has no authentication.");
        }

        var settings = new HostSettings { Serving = true, Threads = parsed.GetValue(Flags.Threads) ?? Environment.ProcessorCount };
        await using WebApplication services = OneProcess.Build(settings);
        await services.StartAsync(Signals.Stop);
        try
        {
            var door = new GatewaySettings(address, parsed.GetValue(port) ?? 8080, services.Services.GetRequiredService<Peers>().Address);
            await using WebApplication gateway = GatewayHost.Build(settings, door);
            await gateway.StartAsync(Signals.Stop);
            Console.WriteLine($"""
                Nestor is up at {gateway.Urls.First()}
                  OpenAPI  {gateway.Urls.First()}/swagger
                  gRPC     {gateway.Urls.Last()}
                  Data     {settings.DataFolder}
                """);
            await Task.Delay(Timeout.Infinite, Signals.Stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.WhenAll(gateway.StopAsync(), services.StopAsync());
            return ExitCodes.Success;
        }
        catch
        {
            await services.StopAsync();
            throw;
        }
    }
}
