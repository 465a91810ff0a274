using System.CommandLine;
using Google.Protobuf;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Cli.Commands;

/// <summary>The flags that several commands share.</summary>
internal static class Flags
{
    public const string ToFile = "to this file: CSV, or by its ending xlsx or Parquet";

    public static Option<Uri?> Server { get; } =
        new("--server")
        {
            Description = "Use a running server, such as http://localhost:8080, in place of the data folder",
            HelpName = "URL",
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                if (
                    Uri.TryCreate(text.Contains("://") ? text : $"http://{text}", UriKind.Absolute, out Uri? url)
                    && url.Scheme is "http" or "https"
                    && url.UserInfo.Length == 0
                )
                {
                    return url;
                }

                result.AddError("--server must be an address such as http://localhost:8080.");
                return null;
            },
        };

    public static Option<string?> Nats { get; } =
        new("--nats") { Description = "The NATS server to work on, in place of the data folder", HelpName = "URL" };

    public static Option<bool> Json { get; } =
        new("--json") { Description = "Print JSON, and nothing else on standard output" };

    public static Option<string?> Losses { get; } =
        new("--losses") { Description = $"Write each scenario's loss {ToFile}", HelpName = "FILE" };

    public static Option<string?> Table { get; } =
        new("--table") { Description = $"Write a study's table, or a book's policies, {ToFile}", HelpName = "FILE" };

    public static Option<bool> Unhedged { get; } =
        new("--unhedged") { Description = "Add each scenario's loss with no hedge to --losses" };

    public static Option<string?> CashFlows { get; } =
        new("--cash-flows")
        {
            Description = $"Write each date's mean cash flows, and the tail's, {ToFile}",
            HelpName = "FILE",
        };

    public static Option<string?> ProductCashFlows { get; } =
        new("--cash-flows-by-product")
        {
            Description = "Write the same for each of a book's products",
            HelpName = "FILE",
        };

    /// <summary>Adds the flags that name the files of a run's result.</summary>
    public static Command WithResultFiles(this Command command)
    {
        Array.ForEach(Output.ResultFiles.Options, command.Add);
        return command;
    }

    /// <summary>Prints a result as JSON or as text. Whoever pipes the JSON on still sees the warnings.</summary>
    public static void Print(ParseResult parsed, IMessage result, Func<string> text, IEnumerable<string> warnings)
    {
        Console.WriteLine(parsed.GetValue(Json) ? MessageWriter.ToJson(result) : text());
        foreach (string warning in parsed.GetValue(Json) ? warnings : [])
        {
            Console.Error.WriteLine(Wording.Printable($"Warning: {warning}"));
        }
    }

    /// <summary>Adds a subcommand that is a client of the API.</summary>
    public static void AddClient(this Command parent, Command command, Func<ParseResult, Connection, Task<int>> action)
    {
        command.Add(Server);
        command.SetAction(
            async (parsed, _) =>
            {
                await using Connection connection = await parsed.ConnectAsync();
                return await action(parsed, connection);
            }
        );
        parent.Add(command);
    }

    /// <summary>Null for the data folder.</summary>
    public static string? BrokerUrl(this ParseResult parsed)
    {
        string? url = parsed.GetValue(Nats);
        if (url is null && Setting.Text("NESTOR_NATS_URL") is not null)
        {
            Console.Error.WriteLine("Using the local data folder. To work on a broker's streams, give --nats.");
        }

        return url;
    }

    public static async Task<DirectStore> OpenStoreAsync(this ParseResult parsed, StoreUse use) =>
        parsed.BrokerUrl() is { } url
            ? await DirectStore.OnBrokerAsync(url, use, Signals.Stop)
            : DirectStore.InFolder(new HostSettings().DataFolder, use);

    public static Task<Connection> ConnectAsync(this ParseResult parsed) =>
        parsed.GetValue(Server) is not null && parsed.GetValue(Serving.Threads) is not null
            ? throw new InputException(
                "--threads cannot be used with --server: a server's workers are set when it starts."
            )
            : Connection.OpenAsync(parsed.GetValue(Server), parsed.GetValue(Serving.Threads));
}
