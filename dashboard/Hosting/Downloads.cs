using Grpc.Core;
using Nestor.Dashboard.Client;
using Nestor.Files;
using Nestor.Hosting.Services;

namespace Nestor.Dashboard.Hosting;

/// <summary>Files too large to send through a page. They stream from the API, as the signed-in user.</summary>
internal static class Downloads
{
    /// <summary>About 9 MB for fifty years. The command line exports them all.</summary>
    public const int EconomyScenarios = 1000;

    public static void MapDownloads(this WebApplication app)
    {
        app.MapGet("/download/runs/{id}/economy", (string id, HttpContext context) => SendAsync(
            context, $"economy-{id}.csv",
            async api => api.Economy.ExportEconomy(new ExportEconomyRequest { Spec = (await api.RunAsync(id, context.RequestAborted)).Spec, Count = EconomyScenarios }, cancellationToken: context.RequestAborted),
            (page, _) => context.Response.WriteAsync(CsvText.Table(page.Rows()))));
        app.MapGet("/download/runs/{id}/losses", (string id, HttpContext context) => SendAsync(
            context,
            $"losses-{id}.csv",
            api => api.Risk.StreamLosses(new StreamLossesRequest { Id = id }, cancellationToken: context.RequestAborted),
            (page, first) => context.Response.WriteAsync((first ? "scenario,loss,unhedged_loss\n" : "") + CsvText.Table(page.Losses.Select(row => new[] { row.Scenario, $"{row.Loss:R}", $"{row.UnhedgedLoss:R}" })))));
        app.MapGet("/download/models/{id}/predictions/{sha256}", (string id, string sha256, HttpContext context) => SendAsync(
            context,
            $"predictions-{id}.csv",
            api => api.Metamodels.PredictFile(new PredictFileRequest { Model = id, Sha256 = sha256, Name = "the file" }, cancellationToken: context.RequestAborted),
            (page, first) => context.Response.WriteAsync(CsvText.Table(page.Predictions.Rows(page.Plans).Skip(first ? 0 : 1)))));
        app.MapGet("/download/models/{id}", (string id, HttpContext context) => SendAsync(
            context,
            $"{id}.safetensors",
            api => api.Metamodels.ExportModel(new ExportModelRequest { Id = id }, cancellationToken: context.RequestAborted),
            (part, _) => context.Response.Body.WriteAsync(part.Data.Memory).AsTask()));
    }

    private static Task SendAsync<T>(HttpContext context, string name, Func<ApiClient, AsyncServerStreamingCall<T>> open, Func<T, bool, Task> write) =>
        SendAsync(context, name, api => Task.FromResult(open(api)), write);

    private static async Task SendAsync<T>(HttpContext context, string name, Func<ApiClient, Task<AsyncServerStreamingCall<T>>> open, Func<T, bool, Task> write)
    {
        try
        {
            using AsyncServerStreamingCall<T> call = await open(new ApiClient(context.RequestServices.GetRequiredService<Peers>(), context.User.FindFirst(ApiClient.TokenClaim)?.Value));
            for (bool first = true; await call.ResponseStream.MoveNext(context.RequestAborted); first = false)
            {
                if (first)
                {
                    context.Response.ContentType = name.EndsWith(".csv", StringComparison.Ordinal) ? "text/csv; charset=utf-8" : "application/octet-stream";
                    context.Response.GetTypedHeaders().ContentDisposition = new("attachment") { FileName = name };
                }

                await write(call.ResponseStream.Current, first);
            }
        }
        catch (RpcException error) when (!context.Response.HasStarted)
        {
            await error.ToResult().ExecuteAsync(context);
        }
    }
}
