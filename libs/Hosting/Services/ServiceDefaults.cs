using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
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

    /// <summary>The first takes HTTP/1.1 and HTTP/2. The second takes HTTP/2 alone, which some proxies need.</summary>
    public static void ListenOnTwoPorts(this KestrelServerOptions kestrel, HostSettings settings)
    {
        var bound = new TaskCompletionSource<ConnectionDelegate>(TaskCreationOptions.RunContinuationsAsynchronously);
        kestrel.Listen(settings.Host, settings.Port, port =>
        {
            port.Protocols = HttpProtocols.Http1;
            port.Use(http1 => async connection => await SharedPort.ServeAsync(connection, http1, await bound.Task));
        });
        kestrel.Listen(settings.Host, settings.Port == 0 ? 0 : settings.Port + 1, port =>
        {
            port.Protocols = HttpProtocols.Http2;
            port.Use(http2 =>
            {
                bound.SetResult(http2);
                return http2;
            });
        });
    }

    /// <summary>/livez answers while the process does, and /healthz when it can do its work.</summary>
    public static void MapProbes(this WebApplication app)
    {
        app.MapHealthChecks("/livez", new() { Predicate = _ => false });
        app.MapHealthChecks("/healthz", new() { ResponseWriter = WriteHealthAsync });
    }

    /// <summary>The status, and then a line for each cause.</summary>
    private static Task WriteHealthAsync(HttpContext context, HealthReport report)
    {
        IEnumerable<string> causes = report.Entries.Values.Select(entry => entry.Description).OfType<string>();
        context.Response.ContentType = "text/plain";
        return context.Response.WriteAsync(string.Join('\n', causes.Distinct().Prepend($"{report.Status}")));
    }

    /// <summary>Leaves signals to the program, which may have several hosts to stop in order.</summary>
    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
