using System.Text;
using Google.Protobuf;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;
using Nestor.Hosting.Services;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Endpoints;

/// <summary>Lets REST callers use the forms of the command line: a spec file in, and the result of <c>--json</c> out.</summary>
internal static class TextRoutes
{
    public static void Map(WebApplication app)
    {
        app.Use(ReadSpecAsync);
        app.MapGet("/v1/runs/{id}/result", ResultAsync)
            .Produces(StatusCodes.Status200OK, contentType: "application/json").WithTags(nameof(RiskService))
            .WithSummary("The run as `nestor run --json` prints it.");
    }

    private static Task<IResult> ResultAsync(string id, HttpContext context, RunStore runs) =>
        RestErrors.GuardAsync(context, async () => Results.Text(MessageWriter.ToJson((await runs.GetAsync(id, context.RequestAborted)).View()), "application/json"));

    /// <summary>Puts a spec through the strict reader before the transcoder, which would pass over a misspelt key in silence.</summary>
    private static async Task ReadSpecAsync(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        if (HttpMethods.IsPost(request.Method) && request.Path.Value?.TrimEnd('/').ToLowerInvariant() is "/v1/runs" or "/v1/runs:check")
        {
            SpecDocument? document = await TextFile.ReadAllAsync(request.Body, Limits.SpecBytes, context.RequestAborted) is { } text ? new SpecDocument(text) : null;
            if (document is not { Faults.Count: 0 })
            {
                await FaultStatus.ToException(document?.Faults ?? [SpecDocument.TooLarge]).ToResult().ExecuteAsync(context);
                return;
            }

            request.Body = new MemoryStream(Encoding.UTF8.GetBytes(JsonFormatter.Default.Format(document.Spec)));
            (request.ContentType, request.ContentLength) = ("application/json", request.Body.Length);
        }

        await next(context);
    }
}
