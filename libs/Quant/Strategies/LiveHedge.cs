using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Strategies;

/// <summary>What a caller knows of one contract at a date. What is null follows from the date before.</summary>
/// <param name="Growth">Of the index, over the period just ended.</param>
/// <param name="Held">The money in the index before this date's trade.</param>
/// <param name="Loss">So far, discounted to issue, with this date's cash flow.</param>
public readonly record struct LiveState(
    int Period,
    PolicyState Contract,
    double Growth,
    MarketState? MarketState,
    double? Held,
    double? Loss
);

/// <summary>A state in full, and the holding chosen for it.</summary>
public sealed record LiveDecision(
    int Period,
    MarketState MarketState,
    double Held,
    double Loss,
    Greeks Greeks,
    double Holding
);

/// <summary>
/// Follows a strategy for one contract as its dates arrive. Over a whole scenario it trades as in a
/// <see cref="HedgingEnvironment"/>.
/// </summary>
public sealed class LiveHedge(HedgingProblem problem, Strategy strategy)
{
    private IHedger? hedger;

    public LiveDecision? Last { get; private set; }

    /// <summary>
    /// Whether a date comes straight after the last one, or is the issue. Only then is there no need for the holding
    /// and the loss.
    /// </summary>
    public bool Follows(int period) => period == 0 || period - 1 == Last?.Period;

    public LiveDecision Decide(LiveState state)
    {
        LiveDecision? before = state.Period > 0 && Follows(state.Period) ? Last : null;
        MarketState market = MarketAt(state, before);
        var now = Situation.Of(problem, new ValuationPoint(state.Period, state.Contract, market), state.Growth);
        double held = state.Held ?? (before?.Holding * state.Growth) ?? 0;
        double loss = state.Loss ?? (before is null ? 0 : LossSince(before, held / state.Growth, held, now.Paid[0]));
        Span<double> holding = [0];
        if (before is null)
        {
            hedger = strategy.Start(problem, 1);
        }

        hedger!.Decide(now, new Position([held], [loss]), holding);
        var greeks = new Greeks(now.Liability[0], now.Delta[0]);
        Last = new LiveDecision(state.Period, market, held, loss, greeks, holding[0]);
        return Last;
    }

    /// <summary>The state as given, or else as filtered from the returns.</summary>
    private MarketState MarketAt(LiveState state, LiveDecision? before)
    {
        if (state.MarketState is { } given && !problem.Withheld.HasFlag(Withheld.Regime))
        {
            return given;
        }

        Market market = problem.Model.Market;
        if (state.Period == 0)
        {
            return market.PriorState(0);
        }

        return market.Filter(before?.MarketState ?? market.PriorState(state.Period - 1), state.Growth);
    }

    /// <param name="bought">What was really held after the last trade, which may not be what was advised.</param>
    private double LossSince(LiveDecision before, double bought, double held, double paid) =>
        before.Loss
        + (problem.Discount(before.Period) * (bought + (problem.Cost * Math.Abs(bought - before.Held))))
        + (problem.Discount(before.Period + 1) * (paid - held));
}
