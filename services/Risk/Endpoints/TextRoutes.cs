using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Endpoints;

/// <summary>Gives REST callers the result in the form of the command line's <c>--json</c>.</summary>
internal static class TextRoutes
{
    public static void Map(WebApplication app) =>
        app.MapGet("/v1/runs/{id}/result", ResultAsync)
            .Produces(StatusCodes.Status200OK, contentType: "application/json")
            .WithTags(nameof(RiskService))
            .WithSummary("The run as `nestor run --json` prints it.");

    private static Task<IResult> ResultAsync(string id, HttpContext context, RunStore runs, RunLeases leases) =>
        RestErrors.GuardAsync(context, async () =>
            Results.Text(
                MessageWriter.ToJson(leases.View(await runs.GetAsync(id, context.RequestAborted))),
                "application/json"
            )
        );
}
