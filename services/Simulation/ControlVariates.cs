using Google.Protobuf;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Hosting.Work;
using Nestor.Quant.Annuities;

namespace Nestor.Simulation;

/// <summary>
/// A control variate takes a fraction of a second to fit and is small, so each process fits its own and keeps the last
/// few hundred.
/// </summary>
internal sealed class ControlVariates(HostSettings settings)
{
    private const int Kept = 2 * Limits.ExactPolicies;

    private readonly RecentValues<(MarketSpec, AnnuitySpec, DeltaMethod, IMessage?), ControlVariate> fitted = new(Kept);

    /// <summary>Null unless the shard's sampling is controlled.</summary>
    /// <param name="variant">What else fixes the model, such as a book's policy.</param>
    public ControlVariate? For(Shard shard, PricingModel model, AnnuitySpec annuity, IMessage? variant = null)
    {
        if (shard.Procedure?.Standard?.Sampling != Sampling.Controlled)
        {
            return null;
        }

        var key = (shard.Spec.Market, annuity, shard.Spec.Hedge.Delta, variant);
        return fitted.GetOrMake(key, () => new ControlVariate(model, settings.VectorWidth));
    }
}
