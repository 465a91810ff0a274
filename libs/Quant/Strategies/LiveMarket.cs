using Nestor.Quant.Markets;

namespace Nestor.Quant.Strategies;

/// <summary>The market's state as a live hedger knows it: as given, or else filtered from the returns.</summary>
internal sealed class LiveMarket(HedgingProblem problem)
{
    private MarketState state;

    /// <param name="growth">Of the first index, over the period just ended.</param>
    /// <param name="follows">Whether the last call was for the date before.</param>
    public MarketState Advance(int period, MarketState? given, double growth, bool follows)
    {
        Market market = problem.Market;
        if (given is { } known && !problem.Withheld.HasFlag(Withheld.Regime))
        {
            state = known;
        }
        else if (period == 0)
        {
            state = market.PriorState(0);
        }
        else
        {
            state = market.Filter(follows ? state : market.PriorState(period - 1), growth);
        }

        return state;
    }
}
