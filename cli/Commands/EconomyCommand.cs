using System.CommandLine;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class EconomyCommand : Command
{
    private readonly Argument<string> spec = new("SPEC") { Description = "A retirement spec; see docs/retirement.md" };
    private readonly Option<string?> export = new("--export")
    {
        Description = $"Write every series, by scenario and year, {Flags.ToFile}",
        HelpName = "FILE",
    };
    private readonly Option<int?> count = Serving.Number(
        "--count",
        "Export only the first so many scenarios",
        1,
        Limits.Scenarios
    );

    public EconomyCommand()
        : base("economy", "Describe or export the scenarios of a retirement spec's economy")
    {
        Add(spec);
        foreach (Option option in (Option[])[export, count, Flags.Json, Flags.Server])
        {
            Add(option);
        }

        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(spec);
        SpecFile file = await SpecFile.ReadAsync(path);
        OutputFile? output = OutputFile.Check(export.Name, parsed.GetValue(export), path);
        if (output is null && parsed.GetValue(count) is not null)
        {
            throw new InputException("--count applies only with --export.");
        }

        await using Connection connection = await parsed.ConnectAsync();
        DescribeEconomyResponse economy = await file.SendAsync(connection, () =>
            connection.Economy.DescribeEconomyAsync(
                new DescribeEconomyRequest { Spec = file.Spec },
                cancellationToken: Signals.Stop
            )
        );
        Console.WriteLine(parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(economy) : EconomyText.Summary(economy));
        if (output is not null)
        {
            using var call = connection.Economy.ExportEconomy(
                new ExportEconomyRequest { Spec = file.Spec, Count = parsed.GetValue(count) ?? 0 },
                cancellationToken: Signals.Stop
            );
            await output.WriteTableAsync(call.ResponseStream.ReadAllAsync(Signals.Stop).Joined(page => page.Rows()));
        }

        return ExitCodes.Success;
    }
}
