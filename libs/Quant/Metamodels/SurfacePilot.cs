using Nestor.Quant.Annuities;
using Nestor.Quant.Hedging;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// Simulated deltas that leave their sums behind. It takes no other source, so no surface can learn from the exact
/// engine.
/// </summary>
/// <param name="simulated">Must find values too.</param>
public sealed class SurfacePilot(SimulatedDeltas simulated, SurfaceSums sums) : IDeltaSource
{
    public int Estimates => simulated.Estimates;

    public void Fill(ValuationNodes nodes, double[][] deltas)
    {
        simulated.Fill(nodes, deltas);
        sums.Add(nodes, deltas[0], simulated.Values());
    }
}
