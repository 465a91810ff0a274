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

/// <summary>A <see cref="LiveHedge"/> of one contract, whose own model gives its delta and liability.</summary>
public sealed class LiveContract(ContractProblem problem, Strategy strategy)
{
    private readonly LiveMarket market = new(problem);

    public LiveHedge Hedge { get; } = new(problem, strategy, problem.IssueValue(liability: 0));

    public LiveDecision Decide(LiveState state)
    {
        MarketState known = market.Advance(state.Period, state.MarketState, state.Growth, Hedge.Follows(state.Period));
        Situation now = problem.At(new ValuationPoint(state.Period, state.Contract, known), state.Growth);
        return Hedge.Decide(now, [state.Held], state.Loss);
    }
}
