using Google.Protobuf.WellKnownTypes;
using Nestor.Api;
using Nestor.Files;
using Nestor.Hosting.Storage;
using Nestor.Quant.Metamodels;

namespace Nestor.TrainingHost;

public static class TrainedModels
{
    /// <summary>Stores a model's weights, and stamps it with their hash, the time and the product's version.</summary>
    public static async Task SealAsync(
        this IBlobStore blobs,
        Model model,
        Weights weights,
        CancellationToken cancellation
    ) =>
        (model.WeightsSha256, model.CreateTime, model.Version) = (
            await blobs.PutAsync(Safetensors.Write(weights), cancellation),
            DateTimeOffset.UtcNow.ToTimestamp(),
            Product.Version
        );
}
