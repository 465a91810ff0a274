using System.Numerics.Tensors;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>What one policy brings to each scenario of a book, by which the book's tail is shared out.</summary>
public sealed class PolicyLedger(LedgerShape shape, Discounts discounts) : ILedger
{
    private readonly LossLedger losses = new(
        shape with
        {
            Estimates = Math.Min(shape.Estimates, 1),
        },
        discounts,
        costs: []
    );
    private readonly double[][] holdings =
    [
        .. Enumerable.Range(0, shape.Instruments).Select(_ => new double[Columns.Stride(shape.Scenarios)]),
    ];

    /// <summary>Its loss before trading costs, which only the book has.</summary>
    public double Loss(int scenario) => losses.LossBeforeCosts(scenario);

    /// <summary>The money held for it in an instrument, summed over the dates.</summary>
    public double Held(int instrument, int scenario) => holdings[instrument][scenario];

    public void PostLiability(int period, Sensitivities left) => losses.PostLiability(period, left);

    public void Post(in ContractEntry entry) => losses.Post(entry);

    public void Post(in HedgeEntry entry)
    {
        if (entry.Estimate == 0)
        {
            losses.Post(entry);
            TensorPrimitives.Add(holdings[entry.Instrument], entry.Held, holdings[entry.Instrument]);
        }
    }
}
