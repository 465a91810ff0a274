using System.CommandLine;
using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Cli.Commands;

namespace Nestor.Cli.Output;

/// <summary>The files of a run's result that the flags name.</summary>
internal sealed class ResultFiles
{
    private readonly OutputFile? losses;
    private readonly OutputFile? table;
    private readonly OutputFile? cashFlows;
    private readonly OutputFile? productCashFlows;
    private readonly bool withUnhedged;

    /// <param name="inputs">The paths that must not be written over.</param>
    public ResultFiles(ParseResult parsed, params string[] inputs)
    {
        OutputFile? Named(Option<string?> flag) => OutputFile.Check(flag.Name, parsed.GetValue(flag), inputs);
        losses = Named(Flags.Losses);
        table = Named(Flags.Table);
        cashFlows = Named(Flags.CashFlows);
        productCashFlows = Named(Flags.ProductCashFlows);
        withUnhedged = parsed.GetValue(Flags.Unhedged);
        if (withUnhedged && losses is null)
        {
            throw new InputException("--unhedged adds a column to --losses; give that too.");
        }

        var paths = Options.OfType<Option<string?>>().Select(parsed.GetValue).OfType<string>().Select(Path.GetFullPath);
        if (
            paths.CountBy(path => path).FirstOrDefault(each => each.Value > 1 && each.Key != "/dev/stdout").Key is
            { } twice
        )
        {
            throw new InputException($"Two flags name {Wording.FileName(twice)}; give each a file of its own.");
        }
    }

    /// <summary>The flags, for a command that waits for a run or shows one.</summary>
    public static Option[] Options =>
        [Flags.Losses, Flags.Unhedged, Flags.Table, Flags.CashFlows, Flags.ProductCashFlows];

    public bool Any => (losses ?? table) is not null || WantsCashFlows;

    public bool WantsCashFlows => (cashFlows ?? productCashFlows) is not null;

    /// <summary>Refuses a file that the spec will not give.</summary>
    public void CheckFor(RunSpec spec, string name)
    {
        string? fault = spec switch
        {
            { Study: null, Book: null } when table is not null =>
                $"--table needs a study or a book, and {name} has neither.",
            { Book: null } when productCashFlows is not null =>
                $"--cash-flows-by-product needs a book, and {name} has none.",
            { Annuity: null } or { Scenarios: null } or { Study: not null } when WantsCashFlows =>
                $"--cash-flows needs one run of annuities with scenarios, and {name} is not that.",
            _ when losses is null => null,
            { Study: not null } =>
                $"--losses needs one run, and {name} is a study. Use --table, or name one of its runs.",
            { Explain: not null } => $"--losses does not apply: {name} is an explanation.",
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

        await WriteAsync(
            connection,
            losses,
            () => connection.Risk.StreamLosses(new() { Id = run.Id }, cancellationToken: Signals.Stop),
            page => page.Rows(withUnhedged)
        );
        await WriteCashFlowsAsync(connection, cashFlows, new() { Id = run.Id });
        await WriteCashFlowsAsync(connection, productCashFlows, new() { Id = run.Id, ByProduct = true });
    }

    private static Task WriteCashFlowsAsync(Connection connection, OutputFile? file, StreamCashFlowsRequest request) =>
        WriteAsync(
            connection,
            file,
            () => connection.Risk.StreamCashFlows(request, cancellationToken: Signals.Stop),
            page => page.Rows()
        );

    /// <summary>It starts again if the server goes away meanwhile.</summary>
    private static async Task WriteAsync<T>(
        Connection connection,
        OutputFile? file,
        Func<AsyncServerStreamingCall<T>> open,
        Func<T, IEnumerable<string[]>> rows
    )
    {
        if (file is null)
        {
            return;
        }

        await connection.PatientlyAsync(
            async () =>
            {
                using AsyncServerStreamingCall<T> call = open();
                await file.WriteTableAsync(call.ResponseStream.ReadAllAsync(Signals.Stop).Joined(rows));
                return true;
            },
            Signals.Stop
        );
    }
}
