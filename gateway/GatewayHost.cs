using System.Net;
using Grpc.Health.V1;
using Grpc.Reflection;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;
using Nestor.Api;
using Nestor.Hosting.Services;

namespace Nestor.Gateway;

/// <param name="Port">For the web and REST. gRPC takes the next; with 0, both take any that is free.</param>
/// <param name="Backend">The address of the services.</param>
public sealed record GatewaySettings(IPAddress Host, int Port, string Backend);

/// <summary>The only public door: it forwards calls to the services, and answers for them all on health, reflection and OpenAPI.</summary>
public static class GatewayHost
{
    public static WebApplication Build(HostSettings settings, GatewaySettings gateway)
    {
        WebApplicationBuilder builder = ServiceDefaults.CreateBuilder(settings);
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            // Without TLS there is no negotiation, so one port cannot speak both protocols.
            kestrel.Listen(gateway.Host, gateway.Port, port => port.Protocols = HttpProtocols.Http1);
            kestrel.Listen(gateway.Host, gateway.Port == 0 ? 0 : gateway.Port + 1, port => port.Protocols = HttpProtocols.Http2);
            kestrel.Limits.MaxRequestBodySize = null;
        });
        var services = new[] { RiskService.Descriptor, ScenarioService.Descriptor, Health.Descriptor };
        builder.Services.AddSingleton(gateway).AddSingleton<BackendProbe>()
            .AddSingleton(new ReflectionServiceImpl(services)).AddSingleton(new ReflectionV1ServiceImpl(services))
            .AddGrpc();
        builder.Services.AddGrpcHealthChecks(health =>
        {
            foreach (var service in services)
            {
                health.Services.Map(service.FullName, _ => true);
            }
        }).AddCheck<BackendProbe>("services");

        // YARP brings data protection, which would otherwise write a key that nothing here uses into the user's home.
        builder.Services.AddDataProtection().DisableAutomaticKeyGeneration();
        builder.Logging.AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.None);
        builder.Services.AddReverseProxy().LoadFromMemory(ProxyRoutes.Routes, ProxyRoutes.Clusters(gateway));

        WebApplication app = builder.Build();
        app.Use(BrowserGuard.InvokeAsync);
        app.UseSwaggerUI(page =>
        {
            page.DocumentTitle = "Nestor API";
            page.SwaggerEndpoint("/swagger/v1/swagger.json", "Nestor");
        });
        app.MapGet("/", () => Results.Redirect("/swagger"));
        app.MapGet("/v1/server", () => Results.Json(new { version = Product.Version, grpc_port = new Uri(app.Urls.Last()).Port }));
        app.MapHealthChecks("/healthz");
        app.MapGrpcHealthChecksService();
        app.MapGrpcService<ReflectionServiceImpl>();
        app.MapGrpcService<ReflectionV1ServiceImpl>();
        app.MapReverseProxy();
        return app;
    }
}
