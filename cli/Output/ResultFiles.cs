using System.CommandLine;
using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Cli.Commands;

namespace Nestor.Cli.Output;

/// <summary>The files of <c>--losses</c> and <c>--table</c>.</summary>
internal sealed class ResultFiles(ParseResult parsed, params string[] inputs)
{
    private readonly OutputFile? losses = OutputFile.Check(Flags.Losses.Name, parsed.GetValue(Flags.Losses), inputs);
    private readonly OutputFile? table = OutputFile.Check(Flags.Table.Name, parsed.GetValue(Flags.Table), inputs);

    public bool Any => (losses ?? table) is not null;

    /// <summary>Refuses a file that the spec will not give.</summary>
    public void CheckFor(RunSpec spec, string name)
    {
        string? fault = spec switch
        {
            { Study: null, Book: null } when table is not null =>
                $"--table needs a study or a book, and {name} has neither.",
            _ when losses is null => null,
            { Study: not null } =>
                $"--losses needs one run, and {name} is a study. Use --table, or name one of its runs.",
            { Retirement: not null } =>
                $"--losses does not apply: {name} is a retirement plan. --json has its assets by age.",
            { Procedure.Multilevel: not null } =>
                $"--losses needs a loss in each scenario, and {name} is multilevel, which gives none.",
            { Scenarios: null, Options: null } => $"--losses needs scenarios, and {name} has only a valuation.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    public async Task WriteAsync(Connection connection, Run run)
    {
        CheckFor(run.Spec, $"run {run.Id}");
        if (table is not null && run.Book is not null)
        {
            using var call = connection.Risk.StreamPolicies(
                new StreamPoliciesRequest { Id = run.Id },
                cancellationToken: Signals.Stop
            );
            await table.WriteTableAsync(call.ResponseStream.ReadAllAsync(Signals.Stop).Joined(page => page.Rows()));
        }
        else if (table is not null)
        {
            StudyResult study = run.Study
                ?? throw new InputException($"Run {run.Id} has no table: its state is {run.State.ShortName()}.");
            await table.WriteTableAsync(study.Rows());
        }

        if (losses is not null)
        {
            await connection.PatientlyAsync(
                async () => await WriteLossesAsync(connection, run.Id, losses),
                Signals.Stop
            );
        }
    }

    private static async Task<bool> WriteLossesAsync(Connection connection, string id, OutputFile file)
    {
        using var call = connection.Risk.StreamLosses(
            new StreamLossesRequest { Id = id },
            cancellationToken: Signals.Stop
        );
        await file.WriteTableAsync(
            call.ResponseStream.ReadAllAsync(Signals.Stop).Joined(page => page.Rows().Select(row => row[..2]))
        );
        return true;
    }
}
