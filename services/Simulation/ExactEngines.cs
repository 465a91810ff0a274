using Nestor.Api.Specs;
using Nestor.Quant.Exact;

namespace Nestor.Simulation;

/// <summary>
/// The last few exact engines that this worker built. A grid is tens of megabytes and takes a fraction of a second,
/// so each worker builds its own rather than fetching one.
/// </summary>
internal sealed class ExactEngines
{
    private const int Kept = 3;
    private readonly Lock gate = new();
    private readonly OrderedDictionary<(MarketSpec, AnnuitySpec, DeltaMethod), ExactEngine> engines = [];

    public ExactEngine For(RunSpec spec, CancellationToken cancellation)
    {
        var key = (spec.Market, spec.Annuity, spec.Hedge.Delta);
        lock (gate)
        {
            if (!engines.Remove(key, out ExactEngine? engine) && engines.Count == Kept)
            {
                engines.RemoveAt(0);
            }

            return engines[key] = engine ?? new ExactEngine(spec.ToPricingModel(), cancellation);
        }
    }
}
