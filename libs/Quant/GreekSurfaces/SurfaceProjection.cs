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
/// Projects policies that are hedged on a surface, with no trading costs. In a large book it values a small policy on
/// only some dates, chosen at random with a chance p. Between them it keeps its last Greeks, and on one it counts
/// last + (fresh − last) / p. That has the mean of the fresh figure, and its noise averages out over the book.
/// </summary>
public sealed class SurfaceProjection
{
    /// <summary>In a book of so many equal policies, each is valued at every date.</summary>
    public const int FreshPolicies = 2000;

    private const double LeastChance = 0.125;

    private readonly SurfaceKernel kernel;
    private readonly ScenarioBlock block;
    private readonly RiskFactor[] factors;
    private readonly Sensitivities fresh;

    /// <summary>Each factor's column of the policy's Greeks at its last valuation.</summary>
    private readonly double[] last;

    /// <summary>
    /// A row for each date, laid out as those Greeks are: the discounted loss on hedging a Greek of 1 at all earlier
    /// dates. Reading it bounds the speed, so it is in single precision.
    /// </summary>
    private readonly FloatRows lossesBefore;

    public SurfaceProjection(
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
        lossesBefore = new FloatRows(block.Periods + 1, last.Length);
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
                Rehedge(t, weight: t == 0 ? 1 : 1 / chance, ledger.HedgeLosses(estimate: 0));
            }

            course.Advance();
            ledger.Post(course.Entry);
        }

        fresh.AllFactors(estimate: 0).Clear();
        Rehedge(end - 1, weight: 0, ledger.HedgeLosses(estimate: 0));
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
        double[] sums = new double[block.Count];
        for (int t = 0; t < block.Periods; t++)
        {
            ReadOnlySpan<double> growth = instrument.Growth(block, t);
            Span<float> row = lossesBefore[t + 1][firstCell..];
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += instrument.HeldPerUnit * (discounts[t, i] - (discounts[t + 1, i] * growth[i]));
                row[i] = (float)sums[i];
            }
        }
    }

    /// <summary>
    /// Sums by parts: a change in a Greek forgoes the losses before it, and the close of the hedge brings them all back.
    /// So the dates between two valuations need no work.
    /// </summary>
    /// <param name="weight">What the change counts for in the period that starts at this date.</param>
    [MethodImpl(AggressiveOptimization)]
    private unsafe void Rehedge(int period, double weight, Span<double> losses)
    {
        Span<Vector<double>> total = Columns.Vectors(losses);
        Span<Vector<double>> kept = Columns.Vectors(last);
        ReadOnlySpan<Vector<double>> greeks = Columns.ReadVectors(fresh.AllFactors(estimate: 0));
        Vector<float>* toNow = lossesBefore.VectorsOf(period);
        Vector<float>* toNext = lossesBefore.VectorsOf(period + 1);
        for (int first = 0; first < kept.Length; first += total.Length)
        {
            for (int i = 0, cell = first; i < total.Length; i += 2, cell += 2, toNow++, toNext++)
            {
                Vector<float> unitLoss = ((*toNext - *toNow) * (float)weight) - *toNext;
                Vector.Widen(unitLoss, out Vector<double> low, out Vector<double> high);
                total[i] += (greeks[cell] - kept[cell]) * low;
                total[i + 1] += (greeks[cell + 1] - kept[cell + 1]) * high;
                kept[cell] = greeks[cell];
                kept[cell + 1] = greeks[cell + 1];
            }
        }
    }
}
