namespace Nestor.Quant.Valuation;

/// <summary>Values one contract: on a grid, by inner simulation, or from a fitted surface.</summary>
public interface ILiabilityValuer
{
    /// <summary>How many estimates of each sensitivity it gives.</summary>
    int Estimates { get; }

    /// <summary>
    /// Writes every node's sensitivities, and its liability if <paramref name="found"/> has room for it.
    /// </summary>
    void Value(ValuationNodes nodes, Sensitivities found);
}
