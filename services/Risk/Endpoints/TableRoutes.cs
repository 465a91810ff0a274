using System.Text;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Files.Tables;
using Nestor.Hosting.Services;

namespace Nestor.Risk.Endpoints;

/// <summary>Gives REST callers a run's tables as CSV, with the columns that the command line writes.</summary>
internal static partial class TableRoutes
{
    private static readonly string[] Names = ["losses", "policies", "cash-flows", "cash-flows-by-product", "study"];

    public static void Map(WebApplication app) =>
        app.MapGet("/v1/runs/{id}/tables/{name}", SendAsync)
            .Produces(StatusCodes.Status200OK, contentType: "text/csv")
            .WithTags(nameof(RiskService))
            .WithSummary(
                $"One of a run's tables as CSV: {Wording.Alternatives(Names)}. "
                    + "A label that a spreadsheet would run as a formula starts with an apostrophe, unless verbatim is true."
            );

    private static Task<IResult> SendAsync(
        string id,
        string name,
        bool? verbatim,
        HttpContext context,
        RunTables tables,
        ILogger<RunTables> log
    ) => RestErrors.GuardAsync(context, async () =>
        {
            try
            {
                await foreach (IEnumerable<string[]> page in PagesOf(tables, id, name, context.RequestAborted))
                {
                    if (!context.Response.HasStarted)
                    {
                        context.Response.ContentType = "text/csv; charset=utf-8";
                    }

                    string text = CsvText.Table(page, isForSpreadsheet: verbatim != true);
                    await context.Response.Body.WriteAsync(Encoding.UTF8.GetBytes(text), context.RequestAborted);
                }
            }
            catch (Exception error) when (context.Response.HasStarted)
            {
                if (!context.RequestAborted.IsCancellationRequested)
                {
                    LogCutShort(log, name, id, error);
                }

                // The status has been sent, so only a broken connection can tell that the table is not whole.
                context.Abort();
            }

            return Results.Empty;
        });

    private static IAsyncEnumerable<IEnumerable<string[]>> PagesOf(
        RunTables tables,
        string id,
        string name,
        CancellationToken cancellation
    ) =>
        name switch
        {
            "losses" => tables.LossesAsync(id, cancellation).Joined(page => page.Rows(withUnhedged: true)),
            "policies" => tables.PoliciesAsync(id, cancellation).Joined(page => page.Rows()),
            "cash-flows" => tables.CashFlowsAsync(id, byProduct: false, cancellation).Joined(page => page.Rows()),
            "cash-flows-by-product" => tables
                .CashFlowsAsync(id, byProduct: true, cancellation)
                .Joined(page => page.Rows()),
            "study" => tables.StudyAsync(id, cancellation).Joined(study => study.Rows()),
            _ => throw new RpcException(
                new Status(
                    StatusCode.NotFound,
                    $"There is no table '{Wording.Clip(name)}'; use {Wording.Alternatives(Names)}."
                )
            ),
        };

    [LoggerMessage(LogLevel.Error, "The table {Table} of run {Run} was cut short")]
    private static partial void LogCutShort(ILogger log, string table, string run, Exception cause);
}
