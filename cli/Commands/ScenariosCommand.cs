using System.CommandLine;
using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class ScenariosCommand : Command
{
    private readonly Argument<string> name = new("NAME") { Description = "A set's name, from 'nestor scenarios list'" };
    private readonly Argument<string> source = new("FILE")
    {
        Description = "A table of scenarios, or a folder of them; see docs/files.md",
    };
    private readonly Argument<string?> target = new("FILE")
    {
        Description = "CSV, or by its ending xlsx or Parquet. The default is NAME.csv",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string?> newName = new("--name")
    {
        Description = "What specs will call it; the default is from the file's name",
        HelpName = "NAME",
    };
    private readonly Option<bool> replace = new("--replace")
    {
        Description = "Replace another set of that name. Runs that used it keep their scenarios",
    };
    private readonly FieldFlags settings = FieldFlags.ForScenarios();

    public ScenariosCommand()
        : base("scenarios", "Import, list, show, export and delete scenario sets")
    {
        this.AddClient(
            settings.AddTo(
                new("import", "Read a file once, for specs to name as scenarios: {set: NAME}")
                {
                    source,
                    newName,
                    replace,
                    Flags.Json,
                }
            ),
            ImportAsync
        );
        this.AddClient(new("list", "List sets, newest first") { Flags.Json }, ListAsync);
        this.AddClient(
            new("show", "Show how a set's file was read, with its moments and percentiles") { name, Flags.Json },
            ShowAsync
        );
        this.AddClient(
            new("export", "Write a set with a row for each scenario and period") { name, target },
            ExportAsync
        );
        this.AddClient(new("delete", "Delete a set. Runs that used it keep their scenarios") { name }, DeleteAsync);
    }

    private static async Task<int> ListAsync(ParseResult parsed, Connection connection)
    {
        var all = new ListScenarioSetsResponse();
        var request = new ListScenarioSetsRequest { PageSize = 1000 };
        do
        {
            ListScenarioSetsResponse page = await connection.Scenarios.ListScenarioSetsAsync(
                request,
                cancellationToken: Signals.Stop
            );
            all.Sets.Add(page.Sets);
            request.PageToken = page.NextPageToken;
        } while (request.PageToken.Length > 0);
        Console.WriteLine(parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(all) : MarketText.List(all.Sets));
        return ExitCodes.Success;
    }

    private async Task<int> ImportAsync(ParseResult parsed, Connection connection)
    {
        string path = Path.TrimEndingDirectorySeparator(parsed.GetRequiredValue(source));
        ScenariosSpec file = settings.Fill(new ScenariosSpec { File = Wording.FileName(path) }, parsed);
        var request = new ImportScenariosRequest
        {
            Source = file,
            Name = parsed.GetValue(newName) ?? file.SuggestedName(),
            Replace = parsed.GetValue(replace),
        };
        file.Sha256 = await connection.UploadAsync(path, mayBeFolder: true);
        ScenarioSet read = (
            await FieldFlags.SendAsync(() =>
                connection.Scenarios.ImportScenariosAsync(request, cancellationToken: Signals.Stop).ResponseAsync
            )
        ).Scenarios;
        var set = new NamedScenarioSet
        {
            Name = request.Name,
            Scenarios = read,
            Source = file,
        };
        Flags.Print(parsed, set, () => MarketText.Summary(set), read.Warnings);
        return ExitCodes.Success;
    }

    private async Task<int> ShowAsync(ParseResult parsed, Connection connection)
    {
        GetScenarioSetResponse found = await connection.Scenarios.GetScenarioSetAsync(
            new() { Name = parsed.GetRequiredValue(name) },
            cancellationToken: Signals.Stop
        );
        Flags.Print(parsed, found, () => MarketText.Summary(found.Set, found.Statistics), []);
        return ExitCodes.Success;
    }

    private async Task<int> ExportAsync(ParseResult parsed, Connection connection)
    {
        string set = parsed.GetRequiredValue(name);
        string path = parsed.GetValue(target) ?? $"{set}.csv";
        OutputFile output = OutputFile.Check("export", path)!;
        using var call = connection.Scenarios.ExportScenarioSet(new() { Name = set }, cancellationToken: Signals.Stop);
        await output.WriteTableAsync(call.ResponseStream.ReadAllAsync(Signals.Stop).Joined(page => page.Rows()));
        Console.Error.WriteLine($"Wrote set {set} to {Wording.Printable(path)}.");
        return ExitCodes.Success;
    }

    private async Task<int> DeleteAsync(ParseResult parsed, Connection connection)
    {
        await connection.Scenarios.DeleteScenarioSetAsync(
            new() { Name = parsed.GetRequiredValue(name) },
            cancellationToken: Signals.Stop
        );
        Console.WriteLine($"Deleted set {parsed.GetRequiredValue(name)}.");
        return ExitCodes.Success;
    }
}
