using Grpc.Core;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Nestor.Dashboard.Reports;

/// <summary>
/// A run as one HTML file, with no script and nothing to fetch. It is made of the parts of the run's own page.
/// </summary>
public static class Report
{
    public static string FileName(string runId) => $"report-{runId}.html";

    /// <exception cref="RpcException">FAILED_PRECONDITION, unless the run has succeeded.</exception>
    public static async Task<string> RenderAsync(
        string runId,
        RiskService.RiskServiceClient risk,
        CancellationToken cancellation
    )
    {
        var request = new GetRunRequest { Id = runId, WithWrittenSpec = true };
        GetRunResponse found = await risk.GetRunAsync(request, cancellationToken: cancellation);
        Run run = found.Run;
        if (run.State != RunState.Succeeded)
        {
            throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"Run {run.Id} has no result to report: its state is {run.State.ShortName()}."
                )
            );
        }

        var parameters = new Dictionary<string, object?>
        {
            [nameof(ReportPage.Run)] = run,
            [nameof(ReportPage.Written)] = found.WrittenSpec,
            [nameof(ReportPage.Member)] = run.Study is null ? null : await MemberAsync(run, risk, cancellation),
        };
        await using ServiceProvider services = new ServiceCollection().BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        return await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<ReportPage>(ParameterView.FromDictionary(parameters))).ToHtmlString()
        );
    }

    /// <summary>A study's newest run. Sources run first, so it is of a combination. Null if all are deleted.</summary>
    private static async Task<Run?> MemberAsync(
        Run study,
        RiskService.RiskServiceClient risk,
        CancellationToken cancellation
    )
    {
        var request = new ListRunsRequest
        {
            Parent = study.Id,
            States = { RunState.Succeeded },
            PageSize = 1,
        };
        if (await risk.ListRunsAsync(request, cancellationToken: cancellation) is not { Runs: [var newest] })
        {
            return null;
        }

        return (await risk.GetRunAsync(new() { Id = newest.Id }, cancellationToken: cancellation)).Run;
    }
}
