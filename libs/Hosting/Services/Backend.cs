using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi.Models;
using Nestor.Api;
using Nestor.Hosting.Local;
using Nestor.Hosting.Storage;
using Nestor.Hosting.Work;

namespace Nestor.Hosting.Services;

/// <summary>Hosts services behind one private HTTP/2 port, over the stores and the queue that the settings name.</summary>
public static class Backend
{
    public static WebApplication Build(HostSettings settings, params ServiceModule[] modules)
    {
        WebApplicationBuilder builder = ServiceDefaults.CreateBuilder(settings);
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2);

            // Each route that reads a body has its own limit.
            kestrel.Limits.MaxRequestBodySize = null;
        });
        builder.Services
            .AddSingleton(_ => new LocalDatabase(settings.DataFolder))
            .AddSingleton<IRecordStore, SqliteRecordStore>()
            .AddSingleton<IAnswerLog, SqliteAnswerLog>()
            .AddSingleton<IBlobStore>(new FileBlobStore(settings.DataFolder))
            .AddSingleton<IWorkQueue>(new MemoryWorkQueue(settings.Threads))
            .AddSingleton<BlobSweeper>()
            .AddSingleton<Peers>()
            .AddGrpc(grpc => grpc.Interceptors.Add<ErrorInterceptor>());
        if (settings.Serving)
        {
            AddRest(builder.Services);
        }

        foreach (ServiceModule module in modules)
        {
            module.Register(builder.Services);
        }

        WebApplication app = builder.Build();
        foreach (ServiceModule module in modules)
        {
            module.Map(app, settings);
        }

        if (settings.Serving)
        {
            MapRest(app);
        }

        return app;
    }

    private static void AddRest(IServiceCollection services)
    {
        services.AddGrpc().AddJsonTranscoding(json => json.TypeRegistry = RestErrors.Details);
        services.AddHealthChecks();
        services.AddEndpointsApiExplorer().AddGrpcSwagger().AddSwaggerGen(swagger =>
        {
            string comments = Path.Combine(AppContext.BaseDirectory, "Nestor.Api.xml");
            swagger.SwaggerDoc("v1", new OpenApiInfo { Title = "Nestor", Version = Product.Version });
            swagger.IncludeXmlComments(comments);
            swagger.IncludeGrpcXmlComments(comments, includeControllerXmlComments: true);
        });
    }

    private static void MapRest(WebApplication app)
    {
        app.MapHealthChecks("/healthz");
        app.UseSwagger();
    }
}
