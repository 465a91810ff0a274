using Grpc.Core;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;

namespace Nestor.Hedging;

/// <summary>The policies in the model registry, which Metamodels keeps.</summary>
internal sealed class StrategyRegistry(Peers peers, IBlobStore blobs)
{
    public Task<Model?> FindAsync(string id, CancellationToken cancellation) => peers.FindModelAsync(id, cancellation);

    public async Task<(Model Model, StoredStrategy Stored)> OpenAsync(string id, CancellationToken cancellation) =>
        await FindAsync(id, cancellation) switch
        {
            null => throw new RpcException(
                new Status(StatusCode.NotFound, $"There is no policy '{Wording.Clip(id)}'.")
            ),
            { Policy: null } => throw new RpcException(
                new Status(StatusCode.FailedPrecondition, $"Model {id} is a metamodel, not a hedging policy.")
            ),
            var model => (model, StoredStrategy.From(await blobs.ReadWeightsAsync(model.WeightsSha256, cancellation))),
        };

    public async Task<Model> RegisterAsync(Model model, StoredStrategy stored, CancellationToken cancellation)
    {
        model.Parameters = model.Spec.PolicyParameters();
        model.Seed = model.Spec.Seed;
        await blobs.SealAsync(model, stored.ToWeights(), cancellation);
        var request = new RegisterPolicyRequest { Model = model };
        return (
            await peers.CallAsync(Peers.Metamodels, invoker =>
                new TrainingService.TrainingServiceClient(invoker).RegisterPolicyAsync(
                    request,
                    cancellationToken: cancellation
                )
            )
        ).Model;
    }
}
