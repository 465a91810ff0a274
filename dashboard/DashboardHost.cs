using System.CommandLine;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.HttpOverrides;
using MudBlazor.Services;
using Nestor.Dashboard.Client;
using Nestor.Dashboard.Hosting;
using Nestor.Dashboard.Shell;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Dashboard;

/// <summary>
/// The dashboard, on a private port behind the gateway. It has a host of its own, since the gateway lets anybody reach
/// its pages.
/// </summary>
public static class DashboardHost
{
    /// <summary>Nothing is loaded from anywhere else, and no text on a page can become a script.</summary>
    private const string ContentPolicy =
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        + "frame-ancestors 'none'; base-uri 'self'";

    /// <summary>Makes a command that runs a dashboard of a cluster.</summary>
    public static T Define<T>(T command)
        where T : Command => Serving.Define(command, HostRole.Member, 0, async settings =>
        {
            await using WebApplication app = Build(settings, null);
            await Serving.RunAsync(app, () =>
                $"Nestor dashboard is up, behind the gateway, with /healthz and /metrics at {app.Urls.First()}"
            );
        });

    /// <param name="services">Of the host that has the services in this process.</param>
    public static async Task<WebApplication> StartAsync(HostSettings settings, IServiceProvider services)
    {
        WebApplication app = Build(settings, services);
        await app.StartAsync(Signals.Stop);
        services.GetRequiredService<Peers>().Offer(Peers.Dashboard, app.Services.GetRequiredService<IServer>());
        return app;
    }

    private static WebApplication Build(HostSettings settings, IServiceProvider? services)
    {
        WebApplicationBuilder builder = ServiceDefaults.CreateBuilder(settings);
        builder.ListenPrivately(settings);
        if (services is null)
        {
            builder.Services.AddPlatform(settings, Peers.Dashboard);
            builder.AddTracesAndMetrics(Peers.Dashboard);
        }
        else
        {
            builder
                .Services.AddSingleton(services.GetRequiredService<Peers>())
                .AddSingleton(services.GetRequiredService<IRecordStore>());
        }

        builder.AddSignIn();
        builder.Services.AddHealthChecks();
        builder.Services.AddAntiforgery(options => options.Cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest);
        builder
            .Services.AddMudServices()
            .AddScoped<Session>()
            .AddRazorComponents()
            .AddInteractiveServerComponents()
            .AddHubOptions(hub => hub.MaximumReceiveMessageSize = Limits.RequestBytes);

        // Open pages never end by themselves. They reconnect through another replica.
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2));
        WebApplication app = builder.Build();
        Map(app, settings);
        return app;
    }

    private static void Map(WebApplication app, HostSettings settings)
    {
        app.AdmitOnlyPeers();

        // Only the gateway gets this far, so its word on the public address is good.
        var forwarded = new ForwardedHeadersOptions
        {
            ForwardedHeaders = ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedHost,
        };
        forwarded.KnownIPNetworks.Clear();
        forwarded.KnownProxies.Clear();
        app.UseForwardedHeaders(forwarded);
        app.Use(
            (context, next) =>
            {
                context.Response.Headers.ContentSecurityPolicy = ContentPolicy;
                context.Response.Headers.XContentTypeOptions = "nosniff";
                return next(context);
            }
        );
        app.UseAuthentication();
        app.UseAntiforgery();
        app.MapProbes();
        app.MapAssets();
        app.MapSignIn();
        app.MapDownloads();
        app.MapRazorComponents<App>()
            .AddInteractiveServerRenderMode(server => server.ContentSecurityFrameAncestorsPolicy = "'none'");
        if (settings.Role == HostRole.Member)
        {
            app.MapPrometheusScrapingEndpoint();
        }
    }
}
