using System.CommandLine;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class RunsCommand : Command
{
    private readonly Argument<string> id = new("ID") { Description = "A run's id, from 'nestor runs list'" };
    private readonly Argument<string?> optionalId = new("ID")
    {
        Description = "Without one, every run that has not ended",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int?> limit = Serving.Number(
        "--limit",
        "Show at most this many; the default is all",
        1,
        int.MaxValue
    );
    private readonly Option<string?> study = new("--study")
    {
        Description = "List the runs of this study, which are otherwise left out",
        HelpName = "ID",
    };
    private readonly Option<bool> spec = new("--spec")
    {
        Description = "Print the resolved spec, which runs again to the same numbers",
    };
    private readonly Option<bool> written = new("--written")
    {
        Description = "Print the spec as it was written, in its own units and with no default filled in",
    };
    private readonly Option<string?> scenario = new("--scenario")
    {
        Description = "Replay this scenario date by date, as CSV",
        HelpName = "ID",
    };

    public RunsCommand()
        : base("runs", "List, show, watch, cancel, resume, delete, prune and pin runs")
    {
        this.AddClient(new("list", "List runs, newest first") { limit, study, Flags.Json }, ListAsync);
        this.AddClient(
            new Command("show", "Show a run's result, its spec, its losses or one of its scenarios")
            {
                id,
                spec,
                written,
                scenario,
                Flags.Json,
            }.WithResultFiles(),
            ShowAsync
        );
        this.AddClient(
            new Command("watch", "Follow a run until it ends. Ctrl-C stops watching, not the run")
            {
                id,
                Flags.Json,
            }.WithResultFiles(),
            WatchAsync
        );
        this.AddClient(
            new("cancel", "Stop a run. Its finished shards are kept, so it can be resumed") { id, Flags.Json },
            CancelAsync
        );
        this.AddClient(
            new Command("resume", "Carry on with an interrupted, cancelled or failed run, and wait for it")
            {
                optionalId,
                Serving.Threads,
                Flags.Json,
            }.WithResultFiles(),
            ResumeAsync
        );
        this.AddClient(
            new("delete", "Delete a run that is not running, with the runs of a study, and free its data") { id },
            DeleteAsync
        );
        PruneCommand.AddTo(this);
    }

    private static async Task<List<RunSummary>> AllAsync(Connection connection, int most, string parent = "")
    {
        List<RunSummary> runs = [];
        var request = new ListRunsRequest { Parent = parent };
        do
        {
            request.PageSize = most - runs.Count;
            ListRunsResponse page = await connection.Risk.ListRunsAsync(request, cancellationToken: Signals.Stop);
            runs.AddRange(page.Runs);
            request.PageToken = page.NextPageToken;
        } while (request.PageToken.Length > 0 && runs.Count < most);
        return runs;
    }

    private async Task<int> ListAsync(ParseResult parsed, Connection connection)
    {
        string parent = parsed.GetValue(study) is { } given
            ? (await connection.Risk.GetRunAsync(new GetRunRequest { Id = given }, cancellationToken: Signals.Stop))
                .Run
                .Id
            : "";
        List<RunSummary> runs = await AllAsync(connection, parsed.GetValue(limit) ?? int.MaxValue, parent);
        Console.WriteLine(
            parsed.GetValue(Flags.Json)
                ? MessageWriter.ToJson(new ListRunsResponse { Runs = { runs } })
                : RunText.List(runs)
        );
        return ExitCodes.Success;
    }

    private async Task<int> ShowAsync(ParseResult parsed, Connection connection)
    {
        bool json = parsed.GetValue(Flags.Json);
        if (parsed.GetValue(written) && parsed.GetValue(spec))
        {
            throw new InputException("Give --spec or --written, not both.");
        }

        var request = new GetRunRequest
        {
            Id = parsed.GetRequiredValue(id),
            WithWrittenSpec = parsed.GetValue(written),
        };
        GetRunResponse found = await connection.Risk.GetRunAsync(request, cancellationToken: Signals.Stop);
        Run run = found.Run;
        await new ResultFiles(parsed).WriteAsync(connection, run);
        if (parsed.GetValue(scenario) is { } which)
        {
            ReplayScenarioResponse replay = await connection.Risk.ReplayScenarioAsync(
                new ReplayScenarioRequest { Id = run.Id, Scenario = which },
                cancellationToken: Signals.Stop
            );
            Console.WriteLine(json ? MessageWriter.ToJson(replay) : RunText.Csv(replay));
        }
        else if (parsed.GetValue(spec) || request.WithWrittenSpec)
        {
            RunSpec? shown = request.WithWrittenSpec ? found.WrittenSpec : run.Spec;
            if (shown is null)
            {
                string cause = run.HasParent ? $"it is part of study {run.Parent}" : "its version did not keep one";
                throw new InputException($"Run {run.Id} has no spec as written: {cause}. Use --spec.");
            }

            Console.WriteLine(json ? MessageWriter.ToJson(shown) : MessageWriter.ToYaml(shown).TrimEnd());
        }
        else
        {
            Console.WriteLine(json ? MessageWriter.ToJson(run) : RunText.Summary(run));
        }

        return ExitCodes.Success;
    }

    private async Task<int> WatchAsync(ParseResult parsed, Connection connection)
    {
        var files = new ResultFiles(parsed);
        return await RunOutcome.ReportAsync(
            connection,
            await new RunFollower(connection, parsed.GetRequiredValue(id)).WatchAsync(),
            parsed.GetValue(Flags.Json),
            files
        );
    }

    private async Task<int> CancelAsync(ParseResult parsed, Connection connection)
    {
        Run run = await new RunFollower(connection, parsed.GetRequiredValue(id)).CancelAsync();
        Console.WriteLine(
            parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(run)
            : run.State == RunState.Cancelled ? RunText.Unfinished(run)
            : $"Run {run.Id} had already {run.State.ShortName()}."
        );
        return ExitCodes.Success;
    }

    private async Task<int> ResumeAsync(ParseResult parsed, Connection connection)
    {
        var files = new ResultFiles(parsed);
        string[] ids = parsed.GetValue(optionalId) is { } given
            ? [given]
            : [.. (await AllAsync(connection, int.MaxValue)).Where(run => !run.State.HasEnded()).Select(run => run.Id)];
        if (ids.Length > 1 && (files.Any || parsed.GetValue(Flags.Json)))
        {
            throw new InputException(
                $"--json and the flags for files are for one run, and {ids.Length} have not ended: "
                    + $"{string.Join(", ", ids)}. Name one."
            );
        }

        if (ids.Length == 0)
        {
            Console.Error.WriteLine("No run is interrupted. To resume a cancelled or failed one, give its id.");
        }

        int worst = ExitCodes.Success;
        foreach (string each in ids.TakeWhile(_ => !Signals.Stop.IsCancellationRequested))
        {
            await connection.Risk.ResumeRunAsync(new ResumeRunRequest { Id = each }, cancellationToken: Signals.Stop);
            worst = Math.Max(
                worst,
                await RunOutcome.ReportAsync(
                    connection,
                    await new RunFollower(connection, each).DriveAsync(),
                    parsed.GetValue(Flags.Json),
                    files
                )
            );
        }

        return worst;
    }

    private async Task<int> DeleteAsync(ParseResult parsed, Connection connection)
    {
        await connection.Risk.DeleteRunAsync(
            new DeleteRunRequest { Id = parsed.GetRequiredValue(id) },
            cancellationToken: Signals.Stop
        );
        Console.WriteLine($"Deleted run {parsed.GetRequiredValue(id)}.");
        return ExitCodes.Success;
    }
}
