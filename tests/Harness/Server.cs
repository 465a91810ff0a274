using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Net.Client;
using Nestor.Api;
using Nestor.V1;

namespace Nestor.Harness;

/// <summary>A running gateway, and clients of it.</summary>
public sealed class Server(Child process, string url, string grpcUrl) : IDisposable
{
    private readonly GrpcChannel channel = GrpcChannel.ForAddress(grpcUrl);

    public Child Process => process;

    public string Url => url;

    public string GrpcUrl => grpcUrl;

    public HttpClient Http { get; } = new() { BaseAddress = new Uri(url) };

    public RiskService.RiskServiceClient Risk => new(channel);

    public MetamodelService.MetamodelServiceClient Metamodels => new(channel);

    public HedgingService.HedgingServiceClient Hedging => new(channel);

    public OperationService.OperationServiceClient Operations => new(channel);

    public static Task<Server> UpAsync(Sandbox sandbox, params string[] flags) =>
        AttachAsync(sandbox.Start(["up", "--port", "0", .. flags]));

    public static async Task<Server> AttachAsync(Child process) =>
        new(process, await process.PrintsAsync(@"up at (\S+)\n"), await process.PrintsAsync(@"gRPC +(\S+)\n"));

    public async Task<Run> GetAsync(string id) => (await Risk.GetRunAsync(new GetRunRequest { Id = id })).Run;

    public async Task<Run> SubmitAsync(string spec, string requestId = "") =>
        (
            await Risk.CreateRunAsync(
                new CreateRunRequest
                {
                    Spec = new Api.Text.SpecDocument(await File.ReadAllTextAsync(spec)).Spec,
                    RequestId = requestId,
                }
            )
        ).Run;

    /// <summary>Runs a spec that names no file, and returns what <c>nestor run --json</c> would print.</summary>
    public async Task<JsonNode> ResultAsync(string spec)
    {
        Run run = await SubmitAsync(spec);
        using var watch = Risk.WatchRun(new() { Id = run.Id }, deadline: DateTime.UtcNow + Wait.Deadline);
        run = (await watch.ResponseStream.ReadAllAsync().LastAsync()).Run;
        if (run.State != RunState.Succeeded)
        {
            throw new InvalidOperationException($"Run {run.Id} ended as {run.State}: {run.Failure}");
        }

        return JsonNode.Parse(await Http.GetStringAsync($"/v1/runs/{run.Id}/result"))!;
    }

    public Task<Run> EndAsync(string id) => UntilAsync(id, run => run.State.HasEnded());

    public async Task<Run> UntilAsync(string id, Func<Run, bool> holds)
    {
        Run? run = null;
        await Wait.UntilAsync($"run {id} is as expected", async () => holds(run = await GetAsync(id)));
        return run!;
    }

    public void Dispose()
    {
        channel.Dispose();
        Http.Dispose();
    }
}
