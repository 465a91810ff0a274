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

    public void Fill(Origins origins, double[][] deltas)
    {
        simulated.Fill(origins, deltas);
        sums.Add(origins, deltas[0], simulated.Values());
    }
}
