using BitFaster.Caching.Lru;
using Grpc.Core;
using Nestor.Hosting.Storage;
using Nestor.Learning;
using Nestor.Metamodels.Registry;
using Nestor.Metamodels.Retirement;

namespace Nestor.Metamodels.Predictions;

/// <summary>
/// The last few models that were used, loaded. One that is dropped may still be in use, so the collector frees it.
/// </summary>
internal sealed class Predictors(ModelStore models, IBlobStore blobs, ComputeThreads threads, Devices devices)
{
    private const int Kept = 8;
    private readonly ClassicLru<(string Id, string Weights, DeviceChoice Device), Batcher> loaded = new(Kept);

    /// <summary>Reads the record each time, since another replica may have deleted the model.</summary>
    public async Task<Batcher> OpenAsync(string id, Device device, CancellationToken cancellation)
    {
        Model model = await models.GetAsync(id, cancellation);
        if (model.Policy is not null)
        {
            throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"Model {id} is a hedging policy, which predicts no losses. To measure it, "
                        + "name it in a run's hedge.policy."
                )
            );
        }

        return await loaded.GetOrAddAsync((id, model.WeightsSha256, devices.For(device)), async key => new Batcher(
            await LoadAsync(model, key.Device, cancellation),
            threads
        ));
    }

    private async Task<IRowPredictor> LoadAsync(Model model, DeviceChoice device, CancellationToken cancellation)
    {
        Weights weights = await blobs.ReadWeightsAsync(model.WeightsSha256, cancellation);
        try
        {
            return await threads.RunAsync<IRowPredictor>(
                () =>
                    model switch
                    {
                        { Retirement: not null } => new PlanPredictor(model, weights),
                        { Kind: MetamodelKind.GreekSurface } => new MovePredictor(model, weights),
                        _ => new Predictor(model, weights, device),
                    },
                cancellation
            );
        }
        catch (LearningException error)
        {
            throw new RpcException(new Status(StatusCode.FailedPrecondition, $"device: {error.Message}"));
        }
    }
}
