using Nestor.Quant.Annuities;

namespace Nestor.Quant.Hedging;

/// <summary>Where a hedger's dollar deltas come from.</summary>
public interface IDeltaSource
{
    /// <summary>
    /// How many estimates of each delta it gives. The first is the answer; any others measure its noise.
    /// </summary>
    int Estimates { get; }

    /// <summary>Writes the delta of every node, at [estimate][node].</summary>
    void Fill(ValuationNodes nodes, double[][] deltas);
}
