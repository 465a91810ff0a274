using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Hosting.Work;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Valuation;

namespace Nestor.Simulation;

/// <summary>
/// A control variate takes a fraction of a second to fit and is small, so each process fits its own and keeps the last
/// few hundred.
/// </summary>
internal sealed class ControlVariates(HostSettings settings)
{
    private const int Kept = 2 * Limits.ExactPolicies;

    private readonly RecentValues<PricingModel, ControlVariate> fitted = new(Kept);

    public ControlVariate For(PricingModel model) =>
        fitted.GetOrMake(model, () => new ControlVariate(model, settings.VectorWidth));
}
