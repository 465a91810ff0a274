using System.CommandLine;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class ExplainCommand : Command
{
    private readonly Argument<string> from = new("FROM")
    {
        Description = "The earlier run's id, from 'nestor runs list'",
    };
    private readonly Argument<string> to = new("TO") { Description = "The later run's id" };
    private readonly Option<string?> figure = new("--figure")
    {
        Description =
            "liability, reserve, or a measure such as cvar:0.98. "
            + "The default is the reserve, or else the first measure that both runs have, or else the liability",
        HelpName = "NAME",
    };

    public ExplainCommand()
        : base("explain", "Walk from one run to another a step at a time, and show why a figure moved")
    {
        Add(from);
        Add(to);
        Add(figure);
        Add(Flags.Json);
        Add(Serving.Threads);
        Add(Flags.Server);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static async Task<Run> StartAsync(Connection connection, ExplainSpec asked)
    {
        var request = new CreateRunRequest
        {
            Spec = new RunSpec { Explain = asked },
            RequestId = Guid.NewGuid().ToString(),
        };
        try
        {
            return (await connection.Risk.CreateRunAsync(request, cancellationToken: Signals.Stop)).Run;
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.InvalidArgument)
        {
            // The command has no spec whose fields could be named.
            throw new InputException($"{Wording.Capitalised(refusal.Faults()[0].Message)}.");
        }
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var asked = new ExplainSpec { From = parsed.GetRequiredValue(from), To = parsed.GetRequiredValue(to) };
        if (parsed.GetValue(figure) is { } name)
        {
            asked.Figure = name;
        }

        await using Connection connection = await parsed.ConnectAsync();
        Run started = await StartAsync(connection, asked);
        Run run = await new RunFollower(connection, started.Id).DriveAsync();
        return await RunOutcome.ReportAsync(connection, run, parsed.GetValue(Flags.Json), files: null);
    }
}
