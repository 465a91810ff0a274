using Google.Protobuf;
using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Quant.Annuities;

namespace Nestor.Simulation;

/// <summary>
/// A control variate takes a fraction of a second to fit and is small, so each process fits its own and keeps the last
/// few hundred.
/// </summary>
internal sealed class ControlVariates(HostSettings settings)
{
    private const int Kept = 2 * Limits.ExactPolicies;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<
        (MarketSpec, AnnuitySpec, DeltaMethod, IMessage?),
        Lazy<ControlVariate>
    > fitted = [];

    /// <summary>Null unless the shard's sampling is controlled.</summary>
    /// <param name="variant">What else fixes the model, such as a book's policy.</param>
    public ControlVariate? For(Shard shard, PricingModel model, AnnuitySpec annuity, IMessage? variant = null)
    {
        if (shard.Procedure?.Standard?.Sampling != Sampling.Controlled)
        {
            return null;
        }

        var key = (shard.Spec.Market, annuity, shard.Spec.Hedge.Delta, variant);
        Lazy<ControlVariate>? control;
        lock (gate)
        {
            if (!fitted.Remove(key, out control) && fitted.Count == Kept)
            {
                fitted.RemoveAt(0);
            }

            fitted[key] = control ??= new(() => new ControlVariate(model, settings.VectorWidth));
        }

        return control.Value;
    }
}
