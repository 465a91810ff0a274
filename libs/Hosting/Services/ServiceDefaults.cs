using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Nestor.Hosting.Services;

/// <summary>What every web host of the product starts from.</summary>
public static class ServiceDefaults
{
    /// <summary>An empty builder reads no settings file from the working folder, and starts sooner.</summary>
    public static WebApplicationBuilder CreateBuilder(HostSettings settings)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore();
        builder.Services.AddSingleton(settings).AddRouting().AddSingleton<IHostLifetime, CallerLifetime>();
        if (settings.Serving)
        {
            builder.Logging
                .AddSimpleConsole(format => (format.SingleLine, format.TimestampFormat) = (true, "HH:mm:ss "))
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
                .SetMinimumLevel(LogLevel.Warning)
                .AddFilter("Nestor", LogLevel.Information)
                .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical)
                .AddFilter("Yarp", LogLevel.Error);
        }

        return builder;
    }

    /// <summary>Leaves signals to the program, which may have several hosts to stop in order.</summary>
    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
