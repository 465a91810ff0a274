using System.Numerics;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Hedging;

/// <summary>
/// Adds up the insurer's discounted loss along some scenarios, unhedged and under each of several estimates of
/// the delta. A positive loss is money that the insurer loses.
/// </summary>
/// <param name="cost">The share of each trade's value that is lost. Closing the hedge at the term is free.</param>
public sealed class HedgeLedger(int scenarios, int estimates, double rate, double cost)
{
    private readonly double[] cashFlows = new double[Columns.Stride(scenarios)];
    private readonly double[][] hedgeLosses = NewColumns(scenarios, estimates);

    /// <summary>What the last date's position is worth now, before it is traded.</summary>
    private readonly double[][] carried = NewColumns(scenarios, estimates);

    /// <summary>The dollar deltas at t, at [estimate][scenario], for the next <see cref="Post"/>.</summary>
    public double[][] Deltas { get; } = NewColumns(scenarios, estimates);

    /// <summary>The contract's cash flows at t + 1, for the next <see cref="Post"/>.</summary>
    public double[] Paid { get; } = new double[Columns.Stride(scenarios)];

    public double Unhedged(int scenario) => cashFlows[scenario];

    /// <inheritdoc cref="carried"/>
    internal ReadOnlySpan<double> Carried(int estimate) => carried[estimate];

    /// <summary>The loss so far under one estimate of the delta; with no hedge, the unhedged loss.</summary>
    public double Loss(int scenario, int estimate = 0) =>
        cashFlows[scenario] + (estimates > 0 ? hedgeLosses[estimate][scenario] : 0);

    /// <summary>Posts the next period of a ledger of one scenario.</summary>
    public void Post(TracedPeriod traced)
    {
        Span<double> growth = stackalloc double[Paid.Length];
        growth.Fill(traced.Growth);
        Paid[0] = traced.Paid;
        for (int estimate = 0; estimate < estimates; estimate++)
        {
            Deltas[estimate][0] = traced.Deltas[estimate];
        }

        Post(traced.Period, growth);
    }

    /// <summary>
    /// Posts the next period, from date t to t + 1, over which the index grows by <paramref name="growth"/>.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    internal void Post(int period, ReadOnlySpan<double> growth)
    {
        double now = Math.Exp(-rate * period);
        double next = Math.Exp(-rate * (period + 1));
        double spread = now * cost;
        ReadOnlySpan<Vector<double>> factors = Columns.ReadVectors(growth);
        ReadOnlySpan<Vector<double>> paid = Columns.Vectors(Paid);
        Span<Vector<double>> cash = Columns.Vectors(cashFlows);
        for (int i = 0; i < cash.Length; i++)
        {
            cash[i] += next * paid[i];
        }

        for (int estimate = 0; estimate < estimates; estimate++)
        {
            Span<Vector<double>> losses = Columns.Vectors(hedgeLosses[estimate]);
            Span<Vector<double>> held = Columns.Vectors(carried[estimate]);
            Span<Vector<double>> deltas = Columns.Vectors(Deltas[estimate]);
            for (int i = 0; i < losses.Length; i++)
            {
                Vector<double> worth = deltas[i] * factors[i];
                losses[i] += (now * deltas[i]) - (next * worth) + (spread * Vector.Abs(deltas[i] - held[i]));
                held[i] = worth;
            }
        }
    }

    private static double[][] NewColumns(int scenarios, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => new double[Columns.Stride(scenarios)])];
}
