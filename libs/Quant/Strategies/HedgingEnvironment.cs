using Nestor.Quant.Projection;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Strategies;

/// <summary>The hedge in each of some scenarios at a date, before that date's trade.</summary>
/// <param name="held">The money in the index.</param>
/// <param name="loss">So far, discounted to issue, with this date's cash flow.</param>
public readonly ref struct Position(ReadOnlySpan<double> held, ReadOnlySpan<double> loss)
{
    public ReadOnlySpan<double> Held { get; } = held;

    public ReadOnlySpan<double> Loss { get; } = loss;
}

/// <summary>Trades in some scenarios at once, a date at a time from issue. It may remember earlier dates.</summary>
public interface IHedger
{
    /// <summary>Writes the money to hold in the index until the next date.</summary>
    void Decide(in Situation now, in Position position, Span<double> holdings);
}

/// <summary>
/// Some episodes in play. Their losses are those of a <see cref="LossLedger"/>, as in every other run. A hedger sees
/// the loss so far, so trading costs are counted here as they arise.
/// </summary>
public sealed class HedgingEnvironment(Episodes episodes)
{
    private readonly LossLedger ledger = new(
        new LedgerShape(episodes.Count, episodes.Problem.Term, Estimates: 1),
        episodes.Problem.Model.Market.Curve,
        cost: 0
    );
    private readonly double[] holdings = new double[Columns.Stride(episodes.Count)];

    /// <summary>What the last date's holding is worth now, before it is traded.</summary>
    private readonly double[] carried = new double[Columns.Stride(episodes.Count)];

    /// <summary>The discounted value of each episode's trades so far.</summary>
    private readonly double[] turnover = new double[episodes.Count];

    public int Period { get; private set; }

    public Situation Now => episodes[Period];

    public Position Position => new(carried, Losses);

    /// <summary>For the next <see cref="Step"/>.</summary>
    public Span<double> Holdings => holdings;

    /// <summary>So far. At the term, each episode's loss.</summary>
    public double[] Losses { get; } = new double[episodes.Count];

    /// <summary>Trading costs so far, discounted and summed over the episodes.</summary>
    public double Costs { get; private set; }

    /// <summary>The value of all trades so far, summed over the episodes.</summary>
    public double Turnover { get; private set; }

    /// <summary>Trades to <see cref="Holdings"/>, and moves on a period.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Step()
    {
        Situation next = episodes[Period + 1];
        ReadOnlySpan<double> growth = next.Growth;
        ledger.Post(
            new HedgeEntry
            {
                Period = Period,
                Held = holdings,
                Growth = growth,
            }
        );
        ledger.Post(new ContractEntry { Period = Period + 1, CashFlow = next.Paid });
        double discount = episodes.Problem.Discount(Period);
        double cost = episodes.Problem.Cost;
        double traded = 0;
        for (int i = 0; i < Losses.Length; i++)
        {
            double trade = Math.Abs(holdings[i] - carried[i]);
            traded += trade;
            turnover[i] += discount * trade;
            carried[i] = holdings[i] * growth[i];
            Losses[i] = ledger.LossBeforeCosts(i) + (cost * turnover[i]);
        }

        Turnover += traded;
        Costs += discount * cost * traded;
        Period++;
    }

    /// <summary>Plays to the term.</summary>
    /// <param name="watch">Called at each date, once the holdings are chosen.</param>
    public HedgingEnvironment Play(IHedger hedger, Action<HedgingEnvironment>? watch = null)
    {
        while (Period < episodes.Problem.Term)
        {
            hedger.Decide(Now, Position, Holdings);
            watch?.Invoke(this);
            Step();
        }

        return this;
    }
}
