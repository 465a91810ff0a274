using Nestor.Quant.Markets;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// Simulated sensitivities that leave their sums behind. It takes no other valuer, so no surface can learn from the
/// exact engine.
/// </summary>
/// <param name="simulated">Its kernel must find values too.</param>
public sealed class SurfacePilot(MonteCarloValuer simulated, SurfaceSums sums) : ILiabilityValuer
{
    public int Estimates => simulated.Estimates;

    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        var labels = new Sensitivities([RiskFactor.Index], nodes.Count, Estimates, withLiability: true);
        simulated.Value(nodes, labels);
        sums.Add(nodes, labels[RiskFactor.Index], labels.Liability);
        for (int estimate = 0; estimate < Estimates; estimate++)
        {
            labels[RiskFactor.Index, estimate].CopyTo(found[RiskFactor.Index, estimate]);
        }
    }
}
