using System.Net;
using Grpc.AspNetCore.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi.Models;
using Nestor.Api;

namespace Nestor.Hosting.Services;

/// <summary>
/// Hosts services behind one private HTTP/2 port, over the stores and the queue that the settings name.
/// </summary>
public static class Backend
{
    public static WebApplication Build(HostSettings settings, params ServiceModule[] modules)
    {
        WebApplicationBuilder builder = ServiceDefaults.CreateBuilder(settings);
        builder.ListenPrivately(settings);
        builder.Services.AddPlatform(settings, settings.Role == HostRole.Member ? modules.Single().Name : null);
        builder.Services.AddGrpc(grpc =>
        {
            grpc.Interceptors.Add<ErrorInterceptor>();
            grpc.MaxReceiveMessageSize = Limits.RequestBytes;
        });
        if (settings.Role == HostRole.Member)
        {
            builder.AddTracesAndMetrics(modules[0].Name);
        }

        if (settings.Serving)
        {
            AddRest(builder.Services);
        }

        foreach (ServiceModule module in modules)
        {
            module.Register(builder.Services);
        }

        WebApplication app = builder.Build();
        app.AdmitOnlyPeers();
        foreach (ServiceModule module in modules)
        {
            module.Map(app, settings);
        }

        if (settings.Serving)
        {
            MapRest(app, settings);
        }

        return app;
    }

    /// <summary>For a service that only other services call. They send resolved specs, which a user's limit does not bound.</summary>
    public static IServiceCollection AllowLargeCalls<TEndpoint>(this IServiceCollection services)
        where TEndpoint : class =>
        services.Configure<GrpcServiceOptions<TEndpoint>>(grpc => grpc.MaxReceiveMessageSize = Limits.MessageBytes);

    public static void ListenPrivately(this WebApplicationBuilder builder, HostSettings settings) =>
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            if (settings.Role == HostRole.Member)
            {
                kestrel.ListenOnTwoPorts(settings);
            }
            else
            {
                kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2);
            }

            // Each route that reads a body has its own limit.
            kestrel.Limits.MaxRequestBodySize = null;
        });

    public static void AdmitOnlyPeers(this WebApplication app)
    {
        Peers peers = app.Services.GetRequiredService<Peers>();
        app.Use(
            (context, next) =>
                context.Request.Path.Value is "/healthz" or "/livez" or "/metrics" || peers.Admits(context.Request)
                    ? next(context)
                    : context.RefuseAsync(
                        Grpc.Core.StatusCode.Unauthenticated,
                        "This is a private port. Call the gateway."
                    )
        );
    }

    private static void AddRest(IServiceCollection services)
    {
        services.AddGrpc().AddJsonTranscoding(json => json.TypeRegistry = RestErrors.Details);
        services.AddHealthChecks();
        services
            .AddEndpointsApiExplorer()
            .AddGrpcSwagger()
            .AddSwaggerGen(swagger =>
            {
                string comments = Path.Combine(AppContext.BaseDirectory, "Nestor.Api.xml");
                swagger.SwaggerDoc("v1", new OpenApiInfo { Title = "Nestor", Version = Product.Version });
                swagger.IncludeXmlComments(comments);
                swagger.IncludeGrpcXmlComments(comments, includeControllerXmlComments: true);
            });
    }

    private static void MapRest(WebApplication app, HostSettings settings)
    {
        app.Use(StrictRest.CheckAsync);
        app.MapProbes();
        app.UseSwagger();
        if (settings.Role == HostRole.Member)
        {
            app.MapPrometheusScrapingEndpoint();
        }
    }
}
