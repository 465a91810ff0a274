using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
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

    private readonly Lazy<HedgeLossTable> losses;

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
        losses = new(() => new HedgeLossTable(block, discounts, instruments));
    }

    /// <summary>The noise grows as (size / p)², so p grows as the root of the size.</summary>
    /// <param name="shareOfBook">A policy's F + G over the book's.</param>
    public static double ChanceOf(double shareOfBook) =>
        Math.Clamp(Math.Sqrt(shareOfBook * FreshPolicies), LeastChance, 1);

    /// <summary>Adds a policy's cash flows, its hedge before trading costs, and any liability at the horizon.</summary>
    public void Post(Annuity contract, double chance, KeyedRandom random, LossLedger ledger) =>
        Project(contract, chance, random, ledger, losses.Value.Into(ledger));

    /// <summary>The same, but its hedge is summed with those of other policies, to be posted date by date.</summary>
    public void Post(Annuity contract, double chance, KeyedRandom random, ILedger ledger, SummedGreeks hedge) =>
        Project(contract, chance, random, ledger, hedge);

    private void Project(Annuity contract, double chance, KeyedRandom random, ILedger ledger, IGreekChanges hedge)
    {
        int end = Math.Min(contract.Term, block.Periods);
        bool[] isFresh = new bool[contract.Term];
        for (int t = 0; t < end; t++)
        {
            isFresh[t] = t == 0 || random.Uniform() < chance;
        }

        kernel.Start(contract, period => isFresh[period]);
        Array.Clear(last);
        var course = new PolicyCourse(contract, block, ledger.Needs);
        ledger.Post(course.Entry);
        for (int t = 0; t < end; t++)
        {
            if (isFresh[t])
            {
                kernel.Value(course.Nodes, fresh);
                hedge.Add(t, weight: t == 0 ? 1 : 1 / chance, fresh.AllFactors(estimate: 0), last);
            }

            course.Advance();
            ledger.Post(course.Entry);
        }

        fresh.AllFactors(estimate: 0).Clear();
        hedge.Add(end - 1, weight: 0, fresh.AllFactors(estimate: 0), last);
        if (end < contract.Term)
        {
            var left = new Sensitivities(factors, block.Count, estimates: 1, withLiability: true);
            kernel.Value(course.Nodes, left);
            ledger.PostLiability(end, left);
        }
    }
}
