using System.CommandLine;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class RunCommand : Command
{
    private readonly Argument<string> spec = new("SPEC")
    {
        Description = "A run spec in YAML or JSON; 'nestor examples' has some to start from",
    };
    private readonly Option<bool> check = new("--check")
    {
        Description = "Only validate the spec and its files, and estimate the cost",
    };
    private readonly Option<bool> detach = new("--detach")
    {
        Description = "With --server: submit the run, print its id and return",
    };

    public RunCommand()
        : base("run", "Run a spec and wait for its result. Ctrl-C cancels")
    {
        Add(spec);
        foreach (
            Option option in (Option[])
                [Flags.Json, .. ResultFiles.Options, Serving.Threads, Flags.Server, check, detach]
        )
        {
            Add(option);
        }

        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        bool json = parsed.GetValue(Flags.Json);
        string path = parsed.GetRequiredValue(spec);
        SpecFile file = await SpecFile.ReadAsync(path);
        var files = new ResultFiles(parsed, [path, .. file.Paths]);
        if (parsed.GetValue(detach) && (parsed.GetValue(Flags.Server) is null || files.Any))
        {
            throw new InputException(
                "--detach needs --server, and cannot be used with --losses, --table or --cash-flows: "
                    + "get those later with 'nestor runs show ID'."
            );
        }

        files.CheckFor(file.Spec, path);
        if (files.WantsCashFlows)
        {
            file.Spec.CashFlows ??= new CashFlowsSpec();
        }

        await using Connection connection = await parsed.ConnectAsync();
        await file.UploadAsync(connection);
        if (parsed.GetValue(check))
        {
            CheckRunResponse verdict = await file.SendAsync(connection, () =>
                connection.Risk.CheckRunAsync(new CheckRunRequest { Spec = file.Spec }, cancellationToken: Signals.Stop)
            );
            Console.WriteLine(json ? MessageWriter.ToJson(verdict) : RunText.Checked(path, verdict));
            return ExitCodes.Success;
        }

        var request = new CreateRunRequest { Spec = file.Spec, RequestId = Guid.NewGuid().ToString() };
        Run run = (
            await file.SendAsync(connection, () =>
                connection.Risk.CreateRunAsync(request, cancellationToken: Signals.Stop)
            )
        ).Run;
        if (parsed.GetValue(detach))
        {
            Console.WriteLine(json ? MessageWriter.ToJson(run) : run.Id);
            return ExitCodes.Success;
        }

        return await RunOutcome.ReportAsync(
            connection,
            await new RunFollower(connection, run.Id).DriveAsync(),
            json,
            files
        );
    }
}
