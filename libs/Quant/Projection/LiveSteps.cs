using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>
/// Counts what the standard procedure would spend for each inner path: the steps to the term from every state whose
/// fund is not empty.
/// </summary>
/// <param name="valuer">Null for no hedge.</param>
public sealed class LiveSteps(ILiabilityValuer? valuer) : ILiabilityValuer
{
    public int Estimates => valuer?.Estimates ?? 0;

    public long Count { get; private set; }

    [MethodImpl(AggressiveOptimization)]
    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        valuer?.Value(nodes, found);
        int stepsLeft = nodes.Policies.Contract.Term - nodes.Period;
        foreach (double invested in nodes.Policies.Invested[..nodes.Count])
        {
            Count += invested > 0 ? stepsLeft : 0;
        }
    }
}
