using System.CommandLine;
using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Text;
using Nestor.Cli.Output;

namespace Nestor.Cli.Commands;

internal sealed class ModelsCommand : Command
{
    private readonly Argument<string> id = new("ID") { Description = "A model's id, from 'nestor models list'" };
    private readonly Argument<string?> target = new("FILE")
    {
        Description = "The default is ID.safetensors",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Argument<string> source = new("FILE") { Description = "A file from 'nestor models export'" };
    private readonly Option<bool> spec = new("--spec") { Description = "Print the resolved spec that trained it" };

    public ModelsCommand()
        : base("models", "List, show, export, import and delete metamodels and hedging policies")
    {
        this.AddClient(new("list", "List models, newest first") { Flags.Json }, ListAsync);
        this.AddClient(
            new("show", "Show a model's data, scores and learning curve, or its spec") { id, spec, Flags.Json },
            ShowAsync
        );
        this.AddClient(
            new("export", "Write a model as one safetensors file, which PyTorch opens") { id, target },
            ExportAsync
        );
        this.AddClient(
            new("import", "Add an exported model to the registry. No code in the file is ever run")
            {
                source,
                Flags.Json,
            },
            ImportAsync
        );
        this.AddClient(new("delete", "Delete a model. Runs that used it keep their results") { id }, DeleteAsync);
    }

    private static async Task<int> ListAsync(ParseResult parsed, Connection connection)
    {
        var all = new ListModelsResponse();
        var request = new ListModelsRequest { PageSize = 1000 };
        do
        {
            ListModelsResponse page = await connection.Metamodels.ListModelsAsync(
                request,
                cancellationToken: Signals.Stop
            );
            all.Models.Add(page.Models);
            request.PageToken = page.NextPageToken;
        } while (request.PageToken.Length > 0);
        Console.WriteLine(parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(all) : ModelText.List(all.Models));
        return ExitCodes.Success;
    }

    private async Task<Model> GetAsync(ParseResult parsed, Connection connection) =>
        (
            await connection.Metamodels.GetModelAsync(
                new GetModelRequest { Id = parsed.GetRequiredValue(id) },
                cancellationToken: Signals.Stop
            )
        ).Model;

    private async Task<int> ShowAsync(ParseResult parsed, Connection connection)
    {
        Model model = await GetAsync(parsed, connection);
        Console.WriteLine(
            parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(parsed.GetValue(spec) ? model.Spec : model)
            : parsed.GetValue(spec) ? MessageWriter.ToYaml(model.Spec).TrimEnd()
            : ModelText.Summary(model)
        );
        return ExitCodes.Success;
    }

    private async Task<int> ExportAsync(ParseResult parsed, Connection connection)
    {
        Model model = await GetAsync(parsed, connection);
        string path = parsed.GetValue(target) ?? $"{model.Id}.safetensors";
        await OutputFile
            .Check("export", path)!
            .WriteAsync(async stream =>
            {
                using var call = connection.Metamodels.ExportModel(
                    new ExportModelRequest { Id = model.Id },
                    cancellationToken: Signals.Stop
                );
                await foreach (ExportModelResponse part in call.ResponseStream.ReadAllAsync(Signals.Stop))
                {
                    await stream.WriteAsync(part.Data.Memory, Signals.Stop);
                }
            });
        Console.Error.WriteLine($"Wrote model {model.Id} to {Wording.Printable(path)}.");
        return ExitCodes.Success;
    }

    private async Task<int> ImportAsync(ParseResult parsed, Connection connection)
    {
        string path = parsed.GetRequiredValue(source);
        if (File.Exists(path) && new FileInfo(path).Length > Limits.ModelBytes)
        {
            throw new InputException(
                $"{path}: the file is larger than a model's limit of {Limits.ModelBytes >> 20} MiB"
            );
        }

        try
        {
            Model model = (
                await connection.Metamodels.ImportModelAsync(
                    new ImportModelRequest { Sha256 = await connection.UploadAsync(path) },
                    cancellationToken: Signals.Stop
                )
            ).Model;
            Console.WriteLine(parsed.GetValue(Flags.Json) ? MessageWriter.ToJson(model) : model.Id);
            return ExitCodes.Success;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            throw new InputException(error.Faults().Select(fault => $"{path}: {fault.Message}"));
        }
    }

    private async Task<int> DeleteAsync(ParseResult parsed, Connection connection)
    {
        await connection.Metamodels.DeleteModelAsync(
            new DeleteModelRequest { Id = parsed.GetRequiredValue(id) },
            cancellationToken: Signals.Stop
        );
        Console.WriteLine($"Deleted model {parsed.GetRequiredValue(id)}.");
        return ExitCodes.Success;
    }
}
