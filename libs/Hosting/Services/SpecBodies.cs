using System.Text;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files;

namespace Nestor.Hosting.Services;

public static class SpecBodies
{
    /// <summary>Puts the spec posted to these routes through the strict reader before the transcoder, which would pass over a misspelt key in silence.</summary>
    public static void ReadSpecsAt(this WebApplication app, params string[] routes) => app.Use(async (context, next) =>
    {
        HttpRequest request = context.Request;
        if (HttpMethods.IsPost(request.Method) && routes.Contains(request.Path.Value?.TrimEnd('/'), StringComparer.OrdinalIgnoreCase))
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
    });
}
