using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Projects the policies of a large book, and values a small one on only some dates, chosen at random with a chance p.
/// Between them it keeps its last Greeks, and on one it counts last + (fresh − last) / p. That has the mean of the
/// fresh figure, and over a large book its noise is a small part of the surface's own error.
/// </summary>
public sealed class ThinnedProjection
{
    /// <summary>In a book of so many equal policies, each is valued at every date.</summary>
    public const int FreshPolicies = 2000;

    private const double LeastChance = 0.125;

    private readonly SurfaceKernel kernel;
    private readonly ScenarioBlock block;
    private readonly RiskFactor[] factors;
    private readonly Sensitivities fresh;
    private readonly double[] last;

    /// <summary>At [date][factor], a column: the discounted loss on hedging a Greek of 1 at all earlier dates.</summary>
    private readonly double[] lossesBefore;

    public ThinnedProjection(
        GreekSurface surface,
        ScenarioBlock block,
        Discounts discounts,
        IReadOnlyList<HedgeInstrument> instruments
    )
    {
        this.block = block;
        kernel = new SurfaceKernel(surface, block.Count);
        factors = [.. instruments.Select(instrument => instrument.Factor)];
        fresh = new Sensitivities(factors, block.Count, estimates: 1);
        last = new double[fresh.AllFactors(estimate: 0).Length];
        lossesBefore = new double[(block.Periods + 1) * last.Length];
        foreach (var (place, instrument) in instruments.Index())
        {
            Tabulate(instrument, place * Columns.Stride(block.Count), discounts);
        }
    }

    /// <summary>The noise grows as (size / p)², so p grows as the root of the size.</summary>
    /// <param name="shareOfBook">A policy's F + G over the book's.</param>
    public static double ChanceOf(double shareOfBook) =>
        Math.Clamp(Math.Sqrt(shareOfBook * FreshPolicies), LeastChance, 1);

    /// <summary>Adds a policy's cash flows, its hedge before trading costs, and any liability at the horizon.</summary>
    public void Post(Annuity contract, double chance, KeyedRandom random, LossLedger ledger)
    {
        int end = Math.Min(contract.Term, block.Periods);
        bool[] isFresh = new bool[contract.Term];
        for (int t = 0; t < end; t++)
        {
            isFresh[t] = t == 0 || random.Uniform() < chance;
        }

        kernel.Start(contract, period => isFresh[period]);
        Array.Clear(last);
        var course = new PolicyCourse(contract, block);
        for (int t = 0; t < end; t++)
        {
            if (isFresh[t])
            {
                kernel.Value(course.Nodes, fresh);
                Rehedge(t, end, weight: t == 0 ? 1 : 1 / chance, ledger.HedgeLosses(estimate: 0));
            }

            course.Advance();
            ledger.Post(course.Entry);
        }

        if (end < contract.Term)
        {
            var left = new Sensitivities(factors, block.Count, estimates: 1, withLiability: true);
            kernel.Value(course.Nodes, left);
            ledger.PostLiability(end, left);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Tabulate(HedgeInstrument instrument, int firstCell, Discounts discounts)
    {
        for (int t = 0; t < block.Periods; t++)
        {
            ReadOnlySpan<double> growth = instrument.Growth(block, t);
            for (int i = 0, cell = (t * last.Length) + firstCell; i < block.Count; i++, cell++)
            {
                double loss = instrument.HeldPerUnit * (discounts[t, i] - (discounts[t + 1, i] * growth[i]));
                lossesBefore[cell + last.Length] = lossesBefore[cell] + loss;
            }
        }
    }

    /// <summary>A change in a Greek is held to the end, so the dates between two valuations need no work.</summary>
    /// <param name="weight">What the change counts for in its first period.</param>
    [MethodImpl(AggressiveOptimization)]
    private void Rehedge(int period, int end, double weight, Span<double> losses)
    {
        Span<Vector<double>> total = Columns.Vectors(losses);
        Span<Vector<double>> kept = Columns.Vectors(last);
        ReadOnlySpan<Vector<double>> greeks = Columns.ReadVectors(fresh.AllFactors(estimate: 0));
        ReadOnlySpan<Vector<double>> toNow = LossesBefore(period);
        ReadOnlySpan<Vector<double>> toNext = LossesBefore(period + 1);
        ReadOnlySpan<Vector<double>> toEnd = LossesBefore(end);
        for (int first = 0; first < kept.Length; first += total.Length)
        {
            for (int i = 0, cell = first; i < total.Length; i++, cell++)
            {
                Vector<double> unitLoss = ((toNext[cell] - toNow[cell]) * weight) + (toEnd[cell] - toNext[cell]);
                total[i] += (greeks[cell] - kept[cell]) * unitLoss;
                kept[cell] = greeks[cell];
            }
        }
    }

    private ReadOnlySpan<Vector<double>> LossesBefore(int period) =>
        Columns.ReadVectors(lossesBefore.AsSpan(period * last.Length, last.Length));
}
