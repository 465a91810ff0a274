using Grpc.Core;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Nestor.Dashboard.Reports;

/// <summary>A run as one HTML file, with no script and nothing to fetch. It is made of the parts of the run's own page.</summary>
public static class Report
{
    public static string FileName(Run run) => $"report-{run.Id}.html";

    /// <exception cref="RpcException">FAILED_PRECONDITION, unless the run has succeeded.</exception>
    public static async Task<string> RenderAsync(Run run)
    {
        if (run.State != RunState.Succeeded)
        {
            throw new RpcException(new Status(StatusCode.FailedPrecondition, $"Run {run.Id} has no result to report: its state is {run.State.ShortName()}."));
        }

        await using ServiceProvider services = new ServiceCollection().BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        var parameters = ParameterView.FromDictionary(new Dictionary<string, object?> { [nameof(ReportPage.Run)] = run });
        return await renderer.Dispatcher.InvokeAsync(async () => (await renderer.RenderComponentAsync<ReportPage>(parameters)).ToHtmlString());
    }
}
