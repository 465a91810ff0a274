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
    public static string FileName(Run run) => $"report-{run.Id}.html";

    /// <exception cref="RpcException">FAILED_PRECONDITION, unless the run has succeeded.</exception>
    public static async Task<string> RenderAsync(
        Run run,
        RiskService.RiskServiceClient risk,
        CancellationToken cancellation
    )
    {
        if (run.State != RunState.Succeeded)
        {
            throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"Run {run.Id} has no result to report: its state is {run.State.ShortName()}."
                )
            );
        }

        // Sources run first, so the newest is of a combination.
        Run? member =
            run.Study is not null
            && await risk.ListRunsAsync(
                new()
                {
                    Parent = run.Id,
                    States = { RunState.Succeeded },
                    PageSize = 1,
                },
                cancellationToken: cancellation
            )
                is { Runs: [var newest] }
                ? (await risk.GetRunAsync(new() { Id = newest.Id }, cancellationToken: cancellation)).Run
                : null;
        await using ServiceProvider services = new ServiceCollection().BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        var parameters = ParameterView.FromDictionary(
            new Dictionary<string, object?> { [nameof(ReportPage.Run)] = run, [nameof(ReportPage.Member)] = member }
        );
        return await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<ReportPage>(parameters)).ToHtmlString()
        );
    }
}
