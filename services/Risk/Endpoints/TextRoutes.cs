using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Endpoints;

/// <summary>Lets REST callers use the forms of the command line: a spec file in, and the result of <c>--json</c> out.</summary>
internal static class TextRoutes
{
    public static void Map(WebApplication app)
    {
        app.ReadSpecsAt("/v1/runs", "/v1/runs:check", "/v1/runs:simulate");
        app.MapGet("/v1/runs/{id}/result", ResultAsync)
            .Produces(StatusCodes.Status200OK, contentType: "application/json").WithTags(nameof(RiskService))
            .WithSummary("The run as `nestor run --json` prints it.");
    }

    private static Task<IResult> ResultAsync(string id, HttpContext context, RunStore runs) =>
        RestErrors.GuardAsync(context, async () => Results.Text(MessageWriter.ToJson((await runs.GetAsync(id, context.RequestAborted)).View()), "application/json"));
}
