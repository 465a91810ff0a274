using System.Numerics.Tensors;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Projection;

/// <summary>What one policy brings to each scenario of a book, by which the book's tail is shared out.</summary>
public sealed class PolicyLedger(LedgerShape shape, DiscountCurve curve) : ILedger
{
    private readonly LossLedger losses = new(shape, curve, cost: 0);
    private readonly double[] holdings = new double[Columns.Stride(shape.Scenarios)];

    /// <summary>Its loss before trading costs, which only the book has.</summary>
    public double Loss(int scenario) => losses.LossBeforeCosts(scenario);

    /// <summary>The money held for it, summed over the dates.</summary>
    public double Held(int scenario) => holdings[scenario];

    public void Post(in ContractEntry entry) => losses.Post(entry);

    public void Post(in HedgeEntry entry)
    {
        if (entry.Estimate == 0)
        {
            losses.Post(entry);
            TensorPrimitives.Add(holdings, entry.Held, holdings);
        }
    }
}
