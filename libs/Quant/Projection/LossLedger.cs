using System.Numerics;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Projection;

/// <summary>
/// Reduces entries to each scenario's discounted loss, unhedged and under each estimate of the sensitivities:
/// Σ over t of P(0, t) [cash flow(t) + H(t) (1 − P(t, t+1) g(t+1)) + cost × |net trade(t)|], for money H held in an
/// instrument that grows by g. A positive loss is money that the insurer loses.
/// </summary>
/// <param name="cost">The share of each trade's value that is lost.</param>
public sealed class LossLedger(LedgerShape shape, DiscountCurve curve, double cost) : ILedger
{
    private readonly int stride = Columns.Stride(shape.Scenarios);

    /// <summary>The contracts' present values, and then each estimate's hedge's.</summary>
    private readonly double[] sums = new double[(1 + shape.Estimates) * Columns.Stride(shape.Scenarios)];

    /// <summary>Null where trading is free or there is no hedge.</summary>
    public NetTrades? Trades { get; } = cost > 0 && shape.Estimates > 0 ? new NetTrades(shape) : null;

    public ReadOnlySpan<double> Unhedged => sums.AsSpan(0, shape.Scenarios);

    /// <summary>Each scenario's loss under one estimate, or with no hedge if there is none.</summary>
    public double[] Losses(int estimate = 0)
    {
        double[] losses = LossesBeforeCosts(estimate);
        double[] turnover = Trades?.Turnover(estimate, curve) ?? [];
        for (int i = 0; i < turnover.Length; i++)
        {
            losses[i] += cost * turnover[i];
        }

        return losses;
    }

    /// <summary>The part of <see cref="Losses"/> that adds up over policies.</summary>
    public double[] LossesBeforeCosts(int estimate = 0)
    {
        double[] losses = new double[shape.Scenarios];
        for (int i = 0; i < losses.Length; i++)
        {
            losses[i] = LossBeforeCosts(i, estimate);
        }

        return losses;
    }

    [MethodImpl(AggressiveInlining)]
    public double LossBeforeCosts(int scenario, int estimate = 0) =>
        shape.Estimates == 0 ? sums[scenario] : sums[scenario] + sums[((1 + estimate) * stride) + scenario];

    [MethodImpl(AggressiveOptimization)]
    public void Post(in ContractEntry entry)
    {
        double discount = curve.Discount(entry.Period);
        ReadOnlySpan<Vector<double>> cashFlow = Columns.ReadVectors(entry.CashFlow);
        Span<Vector<double>> total = Columns.Vectors(sums.AsSpan(0, stride));
        for (int i = 0; i < total.Length; i++)
        {
            total[i] += discount * cashFlow[i];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        double now = curve.Discount(entry.Period);
        double next = curve.Discount(entry.Period + 1);
        ReadOnlySpan<Vector<double>> held = Columns.ReadVectors(entry.Held);
        ReadOnlySpan<Vector<double>> growth = Columns.ReadVectors(entry.Growth);
        Span<Vector<double>> total = Columns.Vectors(sums.AsSpan((1 + entry.Estimate) * stride, stride));
        for (int i = 0; i < total.Length; i++)
        {
            total[i] += (now * held[i]) - (next * (held[i] * growth[i]));
        }

        Trades?.Post(entry);
    }
}
