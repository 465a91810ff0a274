using System.CommandLine;
using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Cli.Output;
using Nestor.Files.Tables;

namespace Nestor.Cli.Commands;

internal sealed class PredictCommand : Command
{
    private readonly Argument<string> model = new("MODEL") { Description = "A model's id, from 'nestor models list'" };
    private readonly Argument<string> file = new("FILE")
    {
        Description = "A scenario file, or for a retirement model a table of plans; see docs/",
    };
    private readonly FieldFlags settings = FieldFlags.ForScenarios();

    public PredictCommand()
        : base("predict", "Predict the loss of each scenario in a file, or the chance of each retirement plan, as CSV")
    {
        Add(model);
        Add(file);
        settings.AddTo(this);
        foreach (Option option in (Option[])[Flags.Json, Flags.Losses, Serving.Threads, Flags.Server])
        {
            Add(option);
        }

        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(file);
        PredictFileRequest request = new() { Name = path, Settings = settings.Fill(new ScenariosSpec(), parsed) };
        OutputFile? output = OutputFile.Check(Flags.Losses.Name, parsed.GetValue(Flags.Losses), path);
        await using Connection connection = await parsed.ConnectAsync();

        // A wrong id is found out before a large file is sent.
        request.Model = (
            await connection.Metamodels.GetModelAsync(
                new GetModelRequest { Id = parsed.GetRequiredValue(model) },
                cancellationToken: Signals.Stop
            )
        )
            .Model
            .Id;
        request.Sha256 = await connection.UploadAsync(path);
        using var call = connection.Metamodels.PredictFile(request, cancellationToken: Signals.Stop);
        PredictFileResponse? whole = parsed.GetValue(Flags.Json) ? new() : null;
        IAsyncEnumerable<IEnumerable<string[]>> table = ReceiveAsync(call.ResponseStream, whole)
            .Joined(page => page.Predictions.Rows(page.Plans));
        return await FieldFlags.SendAsync(async () =>
        {
            await (
                output?.WriteTableAsync(table)
                ?? TableWriter.WriteAsync(
                    whole is null ? Console.OpenStandardOutput() : Stream.Null,
                    TableFormat.Csv,
                    table
                )
            );
            Console.Write(whole is null ? "" : $"{MessageWriter.ToJson(whole)}\n");
            return ExitCodes.Success;
        });
    }

    private static async IAsyncEnumerable<PredictFileResponse> ReceiveAsync(
        IAsyncStreamReader<PredictFileResponse> pages,
        PredictFileResponse? whole
    )
    {
        int rows = 0;
        int extrapolated = 0;
        int failed = 0;
        await foreach (PredictFileResponse page in pages.ReadAllAsync(Signals.Stop))
        {
            foreach (
                string line in rows > 0
                    ? []
                    : page.Warnings.Select(warning => $"Warning: {warning}").Prepend($"Read {page.Description}.")
            )
            {
                Console.Error.WriteLine(Wording.Printable(line));
            }

            yield return page;
            whole?.MergeFrom(page);
            rows += page.Predictions.Count;
            extrapolated += page.Predictions.Count(row => row.HasExtrapolation);
            failed += page.Predictions.Count(row => row.HasError);
        }

        if (extrapolated + failed > 0)
        {
            Console.Error.WriteLine(
                $"Warning: {extrapolated:N0} of {rows:N0} rows lie outside what the model was trained on"
                    + $"{(failed > 0 ? $", and {failed:N0} have no answer" : "")}. Each has a note."
            );
        }
    }
}
