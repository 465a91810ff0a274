using System.CommandLine;
using System.Text;
using Nestor.Api.Text;
using Nestor.Cli.Output;
using Nestor.Dashboard.Reports;

namespace Nestor.Cli.Commands;

internal sealed class ReportCommand : Command
{
    private readonly Argument<string> id = new("RUN") { Description = "A run's id, from 'nestor runs list'" };
    private readonly Argument<string?> target = new("FILE")
    {
        Description = "The default is report-RUN.html",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public ReportCommand()
        : base(
            "report",
            "Write a run's assumptions, method, result, errors and plots as one HTML file, for a model validator"
        )
    {
        Add(id);
        Add(target);
        Add(Flags.Server);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        if (
            parsed.GetValue(target) is { } name
            && Path.GetExtension(name).ToLowerInvariant() is not ("" or ".html" or ".htm")
        )
        {
            throw new InputException(
                $"report: '{Wording.FileName(name)}' must end in .html. For a PDF, print that from a browser."
            );
        }

        await using Connection connection = await parsed.ConnectAsync();
        string runId = parsed.GetRequiredValue(id);
        string html = await Report.RenderAsync(runId, connection.Risk, Signals.Stop);
        string path = parsed.GetValue(target) ?? Report.FileName(runId);
        await OutputFile
            .Check("report", path)!
            .WriteAsync(stream => stream.WriteAsync(Encoding.UTF8.GetBytes(html), Signals.Stop).AsTask());
        Console.Error.WriteLine($"Wrote {Wording.Printable(path)}.");
        return ExitCodes.Success;
    }
}
