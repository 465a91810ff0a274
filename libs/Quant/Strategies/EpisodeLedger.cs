using System.Numerics.Tensors;
using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Rates;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>Sums the entries of a book's policies and their delta hedges into its <see cref="Episodes"/>.</summary>
internal sealed class EpisodeLedger(Episodes episodes) : ILedger
{
    public LedgerNeeds Needs => LedgerNeeds.Liabilities;

    [MethodImpl(AggressiveOptimization)]
    public void Post(in ContractEntry entry)
    {
        Add(entry.Period, Figure.Paid, entry.CashFlow);
        if (entry.Period < entry.States!.Contract.Term)
        {
            Add(entry.Period, Figure.Invested, entry.States.Invested);
            Add(entry.Period, Figure.Guarantee, entry.Guarantee);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Post(in HedgeEntry entry)
    {
        Add(entry.Period, Figure.Delta, entry.Held, entry.Instrument);
        if (entry.Continuing.IsEmpty)
        {
            Add(entry.Period, Figure.Maturing, entry.Held, entry.Instrument);
        }
    }

    public void PostValue(int period, Sensitivities found) => Add(period, Figure.Liability, found.Liability);

    public void PostLiability(int period, Sensitivities left) => Add(period, Figure.Paid, left.Liability);

    /// <summary>Call it once every policy has been posted.</summary>
    public void Finish(BookProblem problem, ScenarioBlock block, IReadOnlyList<HedgeInstrument> instruments)
    {
        Discounts discounts = block.Discounts(problem.Market.Curve);
        episodes[0].ByLane(Figure.Growth).Fill(1);
        for (int t = 0; t <= problem.Term; t++)
        {
            Situation now = episodes[t];
            now.Set(Figure.MarketState, block.States(t).Column(0));
            Span<double> discount = now.Column(Figure.Discount);
            for (int i = 0; i < discount.Length; i++)
            {
                discount[i] = discounts[t, i];
            }

            for (int place = 0; t > 0 && place < instruments.Count; place++)
            {
                now.Set(Figure.Growth, instruments[place].Growth(block, t - 1), place);
            }

            ToShares(now.ByLane(Figure.Maturing), now.Delta);
            problem.RecordGamma(now, t > 0 ? episodes[t - 1] : null);
        }
    }

    private static void ToShares(Span<double> parts, ReadOnlySpan<double> wholes)
    {
        for (int lane = 0; lane < parts.Length; lane++)
        {
            parts[lane] = wholes[lane] == 0 ? 0 : parts[lane] / wholes[lane];
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Add(int period, Figure figure, ReadOnlySpan<double> amounts, int instrument = 0)
    {
        Span<double> sums = episodes[period].Column(figure, instrument);
        TensorPrimitives.Add(sums, amounts[..sums.Length], sums);
    }
}
