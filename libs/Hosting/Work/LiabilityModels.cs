using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Exact;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Valuation;

namespace Nestor.Hosting.Work;

/// <summary>
/// Exact engines and delta surfaces, for resolved specs. A grid is tens of megabytes and takes a fraction of a second,
/// so each process builds its own rather than fetching one, and keeps the last few.
/// </summary>
public sealed class LiabilityModels(IBlobStore blobs)
{
    private const int Kept = 3;

    private readonly RecentValues<PricingModel, ExactEngine> engines = new(Kept);

    /// <param name="surface">The blob of a delta surface's weights; empty for the exact engine.</param>
    public async Task<ILiabilityModel> OpenAsync(RunSpec spec, string surface, CancellationToken cancellation) =>
        For(spec, surface.Length > 0 ? await blobs.ReadWeightsAsync(surface, cancellation) : null, cancellation);

    /// <param name="surface">Null for the exact engine.</param>
    public ILiabilityModel For(RunSpec spec, Weights? surface, CancellationToken cancellation) =>
        For(spec.ToPricingModel(), surface, cancellation);

    /// <inheritdoc cref="For(RunSpec, Weights?, CancellationToken)"/>
    public ILiabilityModel For(PricingModel model, Weights? surface, CancellationToken cancellation) =>
        surface is null
            ? engines.GetOrMake(model, () => new ExactEngine(model, cancellation))
            : DeltaSurface.From(model, surface);
}
