using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Scenarios.Books;
using Nestor.Scenarios.Sets;

namespace Nestor.Scenarios;

public sealed class ScenariosModule : ServiceModule
{
    public override string Name => Peers.Scenarios;

    public override void Register(IServiceCollection services) =>
        services
            .AllowLargeCalls<StatisticsEndpoint>()
            .AddSingleton<FileUploads>()
            .AddSingleton<SetStore>()
            .AddSingleton<ScenarioImporter>()
            .AddSingleton<MappingStore>();

    public override void Map(WebApplication app, HostSettings settings)
    {
        app.MapGrpcService<ScenarioEndpoint>();
        app.MapGrpcService<StatisticsEndpoint>();
        app.MapGrpcService<EconomyEndpoint>();
        app.MapGrpcService<BookEndpoint>();
        if (settings.Serving)
        {
            app.MapPost("/v1/files", UploadAsync)
                .Accepts<Stream>("*/*")
                .Produces<UploadFileResponse>()
                .WithTags(nameof(ScenarioService))
                .WithSummary("Stores the body as a file, and returns the hash by which a spec names it.");
        }
    }

    private static Task<IResult> UploadAsync(HttpContext context, FileUploads uploads) =>
        RestErrors.GuardAsync(context, async () =>
        {
            if (context.Request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true)
            {
                throw FaultStatus.ToException(
                    new Fault(
                        "",
                        "the body must be the file itself, not a form; with curl use --data-binary @FILE, not -F"
                    )
                );
            }

            FileUploads.CheckSize(context.Request.ContentLength ?? 0);
            UploadFileResponse file = await uploads.StoreAsync(ReadBodyAsync(context), context.RequestAborted);
            return Results.Json(new { sha256 = file.Sha256, size = file.Size });
        });

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadBodyAsync(HttpContext context)
    {
        byte[] buffer = new byte[1 << 16];
        while (await context.Request.Body.ReadAsync(buffer, context.RequestAborted) is > 0 and var length)
        {
            yield return buffer.AsMemory(0, length);
        }
    }
}
