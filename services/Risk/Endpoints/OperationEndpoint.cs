using Grpc.Core;
using Nestor.Api;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Endpoints;

internal sealed class OperationEndpoint(RunStore runs, RunLeases leases, Pruner pruner, DeploymentChecks checks)
    : OperationService.OperationServiceBase
{
    public override async Task<PinRunResponse> PinRun(PinRunRequest request, ServerCallContext context) =>
        new() { Run = await SetPinAsync(request.Id, isPinned: true, context.CancellationToken) };

    public override async Task<UnpinRunResponse> UnpinRun(UnpinRunRequest request, ServerCallContext context) =>
        new() { Run = await SetPinAsync(request.Id, isPinned: false, context.CancellationToken) };

    public override Task<PruneResponse> Prune(PruneRequest request, ServerCallContext context) =>
        pruner.PruneAsync(request, context.CancellationToken);

    public override async Task<DiagnoseResponse> Diagnose(DiagnoseRequest request, ServerCallContext context) =>
        new() { Findings = { await checks.RunAsync(request.Verify, context.CancellationToken) } };

    private async Task<Run> SetPinAsync(string id, bool isPinned, CancellationToken cancellation)
    {
        bool Change(RunRecord record)
        {
            bool differs = record.Run.Pinned != isPinned;
            record.Run = record.Run.WithPin(isPinned);
            return differs;
        }

        return leases.View(await runs.UpdateAsync(id, Change, cancellation) ?? throw RunStore.NotFound(id));
    }
}
