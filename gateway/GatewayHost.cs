using System.CommandLine;
using System.Net;
using Grpc.Health.V1;
using Grpc.Reflection;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Nestor.Api;
using Nestor.Hosting.Commands;
using Nestor.Hosting.Services;
using Yarp.ReverseProxy.Configuration;

namespace Nestor.Gateway;

/// <summary>
/// The only public door: it forwards calls to the services, and answers for them all on health, reflection and OpenAPI.
/// </summary>
public static class GatewayHost
{
    public const int DefaultPort = 8080;

    /// <summary>Makes a command that runs a gateway of a cluster.</summary>
    public static T Define<T>(T command)
        where T : Command =>
        Serving.Define(command, HostRole.Member, DefaultPort, settings =>
            RunAsync(settings, new SecuritySettings(settings.Host), null)
        );

    /// <param name="peers">The services in this process; null finds them through NATS.</param>
    public static async Task RunAsync(HostSettings settings, SecuritySettings security, Peers? peers)
    {
        await using WebApplication app = Build(settings, security, peers);
        app.Lifetime.ApplicationStarted.Register(() =>
            peers?.Offer(Peers.Gateway, app.Services.GetRequiredService<IServer>())
        );
        bool exposed = !IPAddress.IsLoopback(settings.Host) && security.Certificate is null;
        await Serving.RunAsync(app, () => $"""
                Nestor is up at {app.Urls.First()}
                  OpenAPI  {app.Urls.First()}/swagger
                  gRPC     {GrpcUrl(app)}
                  Data     {(settings.NatsUrl is null ? settings.DataFolder : "on NATS")}
                """
            + (exposed ? "\nThere is no TLS here, so keys travel in the clear unless a proxy in front has it." : ""));
    }

    private static string GrpcUrl(WebApplication app) =>
        app.Urls.First().StartsWith("https", StringComparison.Ordinal) ? app.Urls.First() : app.Urls.Last();

    private static WebApplication Build(HostSettings settings, SecuritySettings security, Peers? peers)
    {
        WebApplicationBuilder builder = ServiceDefaults.CreateBuilder(settings);
        builder.AddTracesAndMetrics(peers is null ? "gateway" : "all");
        builder
            .WebHost.UseKestrelHttpsConfiguration()
            .ConfigureKestrel(kestrel =>
            {
                if (security.Certificate is null)
                {
                    kestrel.ListenOnTwoPorts(settings);
                    return;
                }

                kestrel.Listen(settings.Host, settings.Port, port =>
                    port.UseHttps(tls =>
                        (tls.ServerCertificate, tls.ServerCertificateChain) = (security.Certificate, security.Chain)
                    )
                );

                // The certificate does not name the address by which the dashboard calls.
                kestrel.Listen(
                    peers is null ? settings.Host : IPAddress.Loopback,
                    settings.Port == 0 || peers is not null ? 0 : settings.Port + 1,
                    port => port.Protocols = HttpProtocols.Http2
                );
            });
        if (peers is null)
        {
            builder.Services.AddPlatform(settings, Peers.Gateway);
        }
        else
        {
            builder.Services.AddSingleton(peers);
        }

        AddServices(builder, security);
        WebApplication app = builder.Build();
        Map(app, security);
        return app;
    }

    private static void AddServices(WebApplicationBuilder builder, SecuritySettings security)
    {
        var services = ProxyRoutes.Services.Append(Health.Descriptor).ToList();
        builder
            .Services.AddSingleton(security)
            .AddSingleton<Doorkeeper>()
            .AddSingleton<Backends>()
            .AddSingleton<StatusEndpoint>()
            .AddSingleton(new ReflectionServiceImpl(services))
            .AddSingleton(new ReflectionV1ServiceImpl(services))
            .AddSingleton<IProxyConfigProvider>(provider => ProxyRoutes.Follow(provider.GetRequiredService<Peers>()))
            .AddGrpc();
        builder
            .Services.AddGrpcHealthChecks(health =>
                services.ForEach(service => health.Services.Map(service.FullName, _ => true))
            )
            .AddCheck<Backends>("services");
        builder
            .Services.AddReverseProxy()
            .ConfigureHttpClient(
                (_, handler) =>
                    (handler.ConnectTimeout, handler.KeepAlivePingDelay) = (
                        TimeSpan.FromSeconds(5),
                        TimeSpan.FromSeconds(10)
                    )
            );

        // A watch never ends by itself. Calls get this long to finish, and then watchers go on through another replica.
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(5));

        // YARP brings data protection, which would otherwise write a key that nothing here uses into the user's home.
        builder.Services.AddDataProtection().DisableAutomaticKeyGeneration();
        builder.Logging.AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.None);
        if (security.Authority is { } authority)
        {
            builder
                .Services.AddAuthentication()
                .AddJwtBearer(jwt =>
                    (jwt.Authority, jwt.Audience, jwt.MapInboundClaims, jwt.RequireHttpsMetadata) = (
                        authority,
                        security.Audience,
                        false,
                        !new Uri(authority).IsLoopback
                    )
                );
        }
    }

    private static void Map(WebApplication app, SecuritySettings security)
    {
        if (security.Forwarding is { } forwarding)
        {
            app.UseForwardedHeaders(forwarding);
        }

        app.UseMiddleware<Doorkeeper>();
        app.UseSwaggerUI(page =>
        {
            page.DocumentTitle = "Nestor API";
            page.SwaggerEndpoint(Backends.OpenApiPath, "Nestor");
        });
        app.MapGet(Backends.OpenApiPath, (Backends backends, CancellationToken cancellation) =>
            backends.OpenApiAsync(cancellation)
        );
        app.MapGet("/v1/status", async (StatusEndpoint status, HttpContext context) =>
            Results.Text($"{await status.DescribeAsync(context)}", "application/json")
        );
        app.MapGrpcService<StatusEndpoint>();
        app.MapGet("/v1/server", (Peers peers) => Results.Json(
                new
                {
                    version = Product.Version,
                    grpcPort = new Uri(GrpcUrl(app)).Port,
                    deployment = Ids.Of(peers.Key),
                }
            ));
        app.MapProbes();
        app.MapPrometheusScrapingEndpoint();
        app.MapGrpcHealthChecksService();
        app.MapGrpcService<ReflectionServiceImpl>();
        app.MapGrpcService<ReflectionV1ServiceImpl>();
        app.MapReverseProxy(proxy =>
        {
            proxy.Use(ProxyRoutes.NameMissingServiceAsync);
            proxy.UseSessionAffinity();
            proxy.UseLoadBalancing();
        });
    }
}
