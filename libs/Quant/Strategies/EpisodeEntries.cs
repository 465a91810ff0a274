using System.Numerics.Tensors;
using Nestor.Quant.Projection;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>Posts what happens in some episodes to a ledger.</summary>
public static class EpisodeEntries
{
    /// <param name="estimate">A strategy's holdings stand where an estimate of the delta would.</param>
    public static void PostHedge(Strategy strategy, Episodes episodes, ILedger ledger, int estimate = 0) =>
        strategy.Play(episodes, play => Post(episodes, play.Period, play.Holdings, estimate, ledger));

    /// <summary>Takes the delta hedge's gains out of a ledger that does not count trades.</summary>
    public static void ReverseDeltaHedge(Episodes episodes, ILedger ledger)
    {
        double[] opposite = new double[episodes.Lanes];
        for (int t = 0; t < episodes.Problem.Term; t++)
        {
            TensorPrimitives.Negate(episodes[t].Delta, opposite);
            Post(episodes, t, opposite, estimate: 0, ledger);
        }
    }

    /// <summary>Posts each date's cash flow and liability.</summary>
    public static void PostLiability(Episodes episodes, ILedger ledger)
    {
        var found = new Sensitivities([], episodes.Count, withLiability: true);
        for (int t = 0; t <= episodes.Problem.Term; t++)
        {
            episodes[t].Liability.CopyTo(found.Liability);
            ledger.PostValue(t, found);
            ledger.Post(new ContractEntry { Period = t, CashFlow = Padded(episodes[t].Paid) });
        }
    }

    private static void Post(Episodes episodes, int period, ReadOnlySpan<double> holdings, int estimate, ILedger ledger)
    {
        Situation now = episodes[period];
        bool isLast = period + 1 == episodes.Problem.Term;
        for (int instrument = 0; instrument * now.Count < now.Lanes; instrument++)
        {
            ReadOnlySpan<double> delta = now.Column(Figure.Delta, instrument);
            ReadOnlySpan<double> maturing = now.Column(Figure.Maturing, instrument);
            double[] held = Padded(holdings.Slice(instrument * now.Count, now.Count));
            double[] continuing = new double[held.Length];
            for (int i = 0; i < now.Count; i++)
            {
                continuing[i] = Situation.Continuing(held[i], delta[i], maturing[i]);
            }

            ledger.Post(
                new HedgeEntry
                {
                    Period = period,
                    Instrument = instrument,
                    Estimate = estimate,
                    Held = held,
                    Continuing = isLast ? [] : continuing,
                    Growth = Padded(episodes[period + 1].Column(Figure.Growth, instrument)),
                }
            );
        }
    }

    private static double[] Padded(ReadOnlySpan<double> column)
    {
        double[] padded = new double[Columns.Stride(column.Length)];
        column.CopyTo(padded);
        return padded;
    }
}
