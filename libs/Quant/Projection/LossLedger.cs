using System.Numerics;
using Nestor.Quant.Markets;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>
/// Reduces entries to each scenario's discounted loss, unhedged and under each estimate of the sensitivities:
/// Σ over t of discount(t) [cash flow(t) + H(t) (1 − e^(−r(t)) g(t+1)) + cost × |net trade(t)|], for money H held in an
/// instrument that grows by g. A positive loss is money that the insurer loses.
/// </summary>
/// <param name="costs">For each instrument, the share of a trade's value that is lost.</param>
public sealed class LossLedger(LedgerShape shape, Discounts discounts, IReadOnlyList<double> costs) : ILedger
{
    private readonly int stride = Columns.Stride(shape.Scenarios);

    /// <summary>The contracts' present values, and then what each estimate adds to them.</summary>
    private readonly double[] sums = new double[(1 + shape.Estimates) * Columns.Stride(shape.Scenarios)];

    /// <summary>For one instrument at a flat rate.</summary>
    public LossLedger(LedgerShape shape, DiscountCurve curve, double cost)
        : this(shape, Discounts.Flat(curve, shape.Periods), [cost]) { }

    /// <summary>Null where trading is free or there is no hedge.</summary>
    public NetTrades? Trades { get; } =
        costs.Any(cost => cost > 0) && shape.Estimates > 0 ? new NetTrades(shape) : null;

    public ReadOnlySpan<double> Unhedged => sums.AsSpan(0, shape.Scenarios);

    /// <summary>Each scenario's loss under one estimate, or with no hedge if there is none.</summary>
    public double[] Losses(int estimate = 0)
    {
        double[] losses = LossesBeforeCosts(estimate);
        double[] paid = TradingCosts(estimate);
        for (int i = 0; i < paid.Length; i++)
        {
            losses[i] += paid[i];
        }

        return losses;
    }

    /// <summary>Each scenario's, discounted. Empty where there are no <see cref="Trades"/>.</summary>
    public double[] TradingCosts(int estimate) => Trades?.Costs(estimate, discounts, costs) ?? [];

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

    public void Post(in ContractEntry entry) => AddDiscounted(entry.Period, entry.CashFlow);

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        AddHedgeLoss(HedgeLosses(entry.Estimate), entry, discounts);
        Trades?.Post(entry);
    }

    /// <summary>The best estimate counts among the cash flows, and each other adds its difference from that.</summary>
    public void PostLiability(int period, Sensitivities left)
    {
        AddDiscounted(period, left.Liability);
        for (int estimate = 1; estimate < shape.Estimates; estimate++)
        {
            ReadOnlySpan<double> own = left.LiabilityUnder(estimate);
            for (int i = 0; i < shape.Scenarios; i++)
            {
                sums[((1 + estimate) * stride) + i] += discounts[period, i] * (own[i] - left.Liability[i]);
            }
        }
    }

    /// <summary>Adds a position's discounted loss over its period to a padded column.</summary>
    [MethodImpl(AggressiveOptimization)]
    internal static void AddHedgeLoss(Span<double> losses, in HedgeEntry entry, Discounts discounts)
    {
        int step = discounts.Step;
        ReadOnlySpan<Vector<double>> now = discounts.Vectors(entry.Period);
        ReadOnlySpan<Vector<double>> next = discounts.Vectors(entry.Period + 1);
        ReadOnlySpan<Vector<double>> held = Columns.ReadVectors(entry.Held);
        ReadOnlySpan<Vector<double>> growth = Columns.ReadVectors(entry.Growth);
        Span<Vector<double>> total = Columns.Vectors(losses);
        for (int i = 0; i < total.Length; i++)
        {
            total[i] += (now[i * step] * held[i]) - (next[i * step] * (held[i] * growth[i]));
        }
    }

    /// <summary>What the hedge adds to each loss before trading costs, as a padded column.</summary>
    internal Span<double> HedgeLosses(int estimate) => sums.AsSpan((1 + estimate) * stride, stride);

    [MethodImpl(AggressiveOptimization)]
    private void AddDiscounted(int period, ReadOnlySpan<double> column)
    {
        int step = discounts.Step;
        ReadOnlySpan<Vector<double>> discount = discounts.Vectors(period);
        ReadOnlySpan<Vector<double>> amounts = Columns.ReadVectors(column);
        Span<Vector<double>> total = Columns.Vectors(sums.AsSpan(0, stride));
        for (int i = 0; i < total.Length; i++)
        {
            Columns.FetchAhead(in discount[i * step]);
            total[i] += discount[i * step] * amounts[i];
        }
    }
}
