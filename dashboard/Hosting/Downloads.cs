using System.Text;
using Grpc.Core;
using Nestor.Dashboard.Client;
using Nestor.Dashboard.Forms;
using Nestor.Dashboard.Reports;
using Nestor.Files;
using Nestor.Files.Tables;
using Nestor.Hosting.Services;

namespace Nestor.Dashboard.Hosting;

/// <summary>Files too large to send through a page. They stream from the API, as the signed-in user.</summary>
internal static class Downloads
{
    /// <summary>About 9 MB for fifty years. The command line exports them all.</summary>
    public const int EconomyScenarios = 1000;

    public static void MapDownloads(this WebApplication app)
    {
        app.MapGet("/download/runs/{id}/economy", (string id, HttpContext context) =>
            SendTableAsync(
                context,
                $"economy-{id}",
                async api =>
                    api.Economy.ExportEconomy(
                        new()
                        {
                            Spec = (await api.RunAsync(id, context.RequestAborted)).Spec,
                            Count = EconomyScenarios,
                        },
                        cancellationToken: context.RequestAborted
                    ),
                page => page.Rows()
            )
        );
        app.MapGet("/download/runs/{id}/report", async (string id, HttpContext context) =>
        {
            try
            {
                string html = await Report.RenderAsync(id, ApiFor(context).Risk, context.RequestAborted);
                return Results.File(Encoding.UTF8.GetBytes(html), "text/html; charset=utf-8", Report.FileName(id));
            }
            catch (RpcException error)
            {
                return error.ToResult();
            }
        });
        app.MapGet("/download/runs/{id}/losses", (string id, HttpContext context) =>
            SendTableAsync(
                context,
                $"losses-{id}",
                api =>
                    Task.FromResult(
                        api.Risk.StreamLosses(new() { Id = id }, cancellationToken: context.RequestAborted)
                    ),
                page => page.Rows(withUnhedged: true)
            )
        );
        app.MapGet("/download/runs/{id}/cash-flows", (string id, HttpContext context) =>
            SendCashFlowsAsync(context, $"cash-flows-{id}", new() { Id = id })
        );
        app.MapGet("/download/runs/{id}/cash-flows-by-product", (string id, HttpContext context) =>
            SendCashFlowsAsync(context, $"cash-flows-by-product-{id}", new() { Id = id, ByProduct = true })
        );
        app.MapGet("/download/runs/{id}/policies", (string id, HttpContext context) =>
            SendTableAsync(
                context,
                $"policies-{id}",
                api =>
                    Task.FromResult(
                        api.Risk.StreamPolicies(new() { Id = id }, cancellationToken: context.RequestAborted)
                    ),
                page => page.Rows()
            )
        );
        app.MapGet("/download/scenarios/{name}", (string name, HttpContext context) =>
            SendTableAsync(
                context,
                name,
                api =>
                    Task.FromResult(
                        api.Scenarios.ExportScenarioSet(
                            new() { Name = name },
                            cancellationToken: context.RequestAborted
                        )
                    ),
                page => page.Rows()
            )
        );
        app.MapGet("/download/models/{id}/predictions/{sha256}", (string id, string sha256, HttpContext context) =>
            SendTableAsync(
                context,
                $"predictions-{id}",
                api =>
                    Task.FromResult(
                        api.Metamodels.PredictFile(
                            new()
                            {
                                Model = id,
                                Sha256 = sha256,
                                Settings = new ScenariosSpec().FromQuery(
                                    context.Request.QueryString.Value,
                                    AddressFields.ScenarioSettings
                                ),
                            },
                            cancellationToken: context.RequestAborted
                        )
                    ),
                page => page.Predictions.Rows(page.Plans)
            )
        );
        app.MapGet("/download/models/{id}", (string id, HttpContext context) => SendAsync(
                context,
                $"{id}.safetensors",
                api =>
                    Task.FromResult(
                        api.Metamodels.ExportModel(new() { Id = id }, cancellationToken: context.RequestAborted)
                    ),
                async parts =>
                {
                    await foreach (ExportModelResponse part in parts)
                    {
                        await context.Response.Body.WriteAsync(part.Data.Memory);
                    }
                }
            ));
    }

    private static ApiClient ApiFor(HttpContext context) =>
        new(context.RequestServices.GetRequiredService<Peers>(), context.User.FindFirst(ApiClient.TokenClaim)?.Value);

    private static Task SendCashFlowsAsync(HttpContext context, string name, StreamCashFlowsRequest request) =>
        SendTableAsync(
            context,
            name,
            api => Task.FromResult(api.Risk.StreamCashFlows(request, cancellationToken: context.RequestAborted)),
            page => page.Rows()
        );

    /// <summary>As CSV, or in the format that the query names.</summary>
    private static Task SendTableAsync<T>(
        HttpContext context,
        string name,
        Func<ApiClient, Task<AsyncServerStreamingCall<T>>> open,
        Func<T, IEnumerable<string[]>> rows
    )
    {
        TableFormat format = TableWriter.FormatOf($".{context.Request.Query["format"]}");
        return SendAsync(context, $"{name}.{format.ShortName()}", open, async pages =>
        {
            // The other formats' writers block, which a response does not allow.
            await using FileStream? draft = format == TableFormat.Csv ? null : TemporaryFile.Create();
            await TableWriter.WriteAsync(draft ?? context.Response.Body, format, pages.Joined(rows));
            draft?.Position = 0;
            if (draft is not null)
            {
                await draft.CopyToAsync(context.Response.Body, context.RequestAborted);
            }
        });
    }

    private static async Task SendAsync<T>(
        HttpContext context,
        string name,
        Func<ApiClient, Task<AsyncServerStreamingCall<T>>> open,
        Func<IAsyncEnumerable<T>, Task> write
    )
    {
        try
        {
            using AsyncServerStreamingCall<T> call = await open(ApiFor(context));

            // A first part shows that the name is a real one.
            await call.ResponseStream.MoveNext(context.RequestAborted);
            context.Response.ContentType = name.EndsWith(".csv", StringComparison.Ordinal)
                ? "text/csv; charset=utf-8"
                : "application/octet-stream";
            context.Response.GetTypedHeaders().ContentDisposition = new("attachment") { FileName = name };
            await write(call.ResponseStream.ReadAllAsync(context.RequestAborted).Prepend(call.ResponseStream.Current));
        }
        catch (RpcException error) when (!context.Response.HasStarted)
        {
            context.Response.Clear();
            await error.ToResult().ExecuteAsync(context);
        }
    }
}
