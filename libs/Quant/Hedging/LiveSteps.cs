using System.Numerics;
using Nestor.Quant.Annuities;

namespace Nestor.Quant.Hedging;

/// <summary>
/// Counts what the standard procedure would spend for each inner path: the steps to the term from every state whose
/// fund is not empty.
/// </summary>
/// <param name="hedge">Null for no hedge.</param>
public sealed class LiveSteps(Annuity contract, IDeltaSource? hedge) : IDeltaSource
{
    public int Estimates => hedge?.Estimates ?? 0;

    public long Count { get; private set; }

    [MethodImpl(AggressiveOptimization)]
    public void Fill(ValuationNodes nodes, double[][] deltas)
    {
        hedge?.Fill(nodes, deltas);
        var rule = new ContractRule(contract, nodes.Period);
        for (int first = 0; first < nodes.Scenarios.Length; first += Vector<double>.Count)
        {
            Vector<double> invested = rule.Invested(nodes.Policies.Vectors[first / Vector<double>.Count]);
            for (int lane = 0; lane < Math.Min(Vector<double>.Count, nodes.Scenarios.Length - first); lane++)
            {
                Count += invested[lane] > 0 ? contract.Term - nodes.Period : 0;
            }
        }
    }
}
