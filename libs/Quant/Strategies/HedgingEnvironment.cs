using Nestor.Quant.Hedging;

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
/// Some episodes in play. Their losses are those of a <see cref="HedgeLedger"/>, as in every other run.
/// </summary>
public sealed class HedgingEnvironment(Episodes episodes)
{
    private readonly HedgeLedger ledger = new(
        episodes.Count,
        1,
        episodes.Problem.Model.Market.Rate,
        episodes.Problem.Cost
    );

    public int Period { get; private set; }

    public Situation Now => episodes[Period];

    public Position Position => new(ledger.Carried(0), Losses);

    /// <summary>For the next <see cref="Step"/>.</summary>
    public Span<double> Holdings => ledger.Deltas[0];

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
        ReadOnlySpan<double> held = ledger.Carried(0);
        ReadOnlySpan<double> holdings = Holdings;
        double traded = 0;
        for (int i = 0; i < Losses.Length; i++)
        {
            traded += Math.Abs(holdings[i] - held[i]);
        }

        (Turnover, Costs) = (
            Turnover + traded,
            Costs + (episodes.Problem.Discount(Period) * episodes.Problem.Cost * traded)
        );
        Situation next = episodes[Period + 1];
        next.Paid.CopyTo(ledger.Paid);
        ledger.Post(Period++, next.Growth);
        for (int i = 0; i < Losses.Length; i++)
        {
            Losses[i] = ledger.Loss(i);
        }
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
