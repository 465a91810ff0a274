using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Nestor.Hosting.Services;

/// <summary>What every web host of the product starts from.</summary>
public static class ServiceDefaults
{
    /// <summary>An empty builder reads no settings file from the working folder, and starts sooner.</summary>
    public static WebApplicationBuilder CreateBuilder(HostSettings settings)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore();
        builder.Services.AddSingleton(settings).AddRouting().AddSingleton<IHostLifetime, CallerLifetime>();
        if (settings.Serving)
        {
            builder.Logging.AddLog();
        }

        return builder;
    }

    /// <summary>Without TLS there is no negotiation, so one port cannot speak both protocols.</summary>
    public static void ListenOnTwoPorts(this KestrelServerOptions kestrel, HostSettings settings)
    {
        kestrel.Listen(settings.Host, settings.Port, port => port.Protocols = HttpProtocols.Http1);
        kestrel.Listen(settings.Host, settings.Port == 0 ? 0 : settings.Port + 1, port =>
            port.Protocols = HttpProtocols.Http2
        );
    }

    /// <summary>/livez answers while the process does, and /healthz when it can do its work.</summary>
    public static void MapProbes(this WebApplication app)
    {
        app.MapHealthChecks("/livez", new() { Predicate = _ => false });
        app.MapHealthChecks("/healthz");
    }

    /// <summary>Leaves signals to the program, which may have several hosts to stop in order.</summary>
    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
