using System.CommandLine;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

/// <summary>The subcommands of <c>nestor runs</c> that decide what is kept.</summary>
internal static class PruneCommand
{
    private static readonly Argument<string> Id = new("ID") { Description = "A run's id, from 'nestor runs list'" };
    private static readonly Option<int?> Days = Serving.Number(
        "--older-than",
        "Take the runs that ended over this many days ago; 0 takes all that have ended",
        0,
        36_500
    );
    private static readonly Option<bool> Models = new("--models")
    {
        Description =
            "Also take models of that age, unless they were imported, or a run that stays trained or used them",
    };
    private static readonly Option<bool> DryRun = new("--dry-run") { Description = "Only list what would be deleted" };

    public static void AddTo(Command runs)
    {
        Days.Required = true;
        Days.HelpName = "DAYS";
        runs.AddClient(
            new("prune", "Delete old runs, unless they are pinned or in use") { Days, Models, DryRun, Flags.Json },
            PruneAsync
        );
        runs.AddClient(new("pin", "Keep a run, and its model, from being pruned and from expiring") { Id }, PinAsync);
        runs.AddClient(new("unpin", "Let a pinned run be pruned or expire") { Id }, UnpinAsync);
    }

    private static async Task<int> PruneAsync(ParseResult parsed, Connection connection)
    {
        var request = new PruneRequest
        {
            OlderThanDays = parsed.GetValue(Days)!.Value,
            Models = parsed.GetValue(Models),
            DryRun = parsed.GetValue(DryRun),
        };
        PruneResponse gone = await connection.Operations.PruneAsync(request, cancellationToken: Signals.Stop);
        Console.WriteLine(parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(gone) : StoreText.Pruned(request, gone));
        return ExitCodes.Success;
    }

    private static async Task<int> PinAsync(ParseResult parsed, Connection connection)
    {
        var request = new PinRunRequest { Id = parsed.GetRequiredValue(Id) };
        await connection.Operations.PinRunAsync(request, cancellationToken: Signals.Stop);
        Console.WriteLine($"Run {request.Id} is pinned.");
        return ExitCodes.Success;
    }

    private static async Task<int> UnpinAsync(ParseResult parsed, Connection connection)
    {
        var request = new UnpinRunRequest { Id = parsed.GetRequiredValue(Id) };
        await connection.Operations.UnpinRunAsync(request, cancellationToken: Signals.Stop);
        Console.WriteLine($"Run {request.Id} is not pinned.");
        return ExitCodes.Success;
    }
}
