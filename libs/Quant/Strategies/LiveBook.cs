using Nestor.Quant.Markets;

namespace Nestor.Quant.Strategies;

/// <summary>What a caller knows of one instrument at a date.</summary>
/// <param name="Delta">The money that the delta hedge would hold in it.</param>
/// <param name="Growth">Over the period just ended.</param>
/// <param name="Held">Before this date's trade; null where it is the last holding, grown.</param>
public readonly record struct LiveInstrument(double Delta, double Growth, double? Held);

/// <summary>What a caller knows of a book at a date. What is null follows from the date before.</summary>
public sealed record LiveBookState
{
    public required int Period { get; init; }

    /// <summary>After this date's withdrawals.</summary>
    public required double Fund { get; init; }

    public required double Guarantee { get; init; }

    public required double Liability { get; init; }

    /// <summary>The claims less the fees at this date.</summary>
    public required double CashFlow { get; init; }

    /// <summary>From date 0 to this one.</summary>
    public required double Discount { get; init; }

    public required IReadOnlyList<LiveInstrument> Instruments { get; init; }

    public MarketState? MarketState { get; init; }

    /// <summary>So far, discounted, with this date's cash flow.</summary>
    public double? Loss { get; init; }
}

/// <summary>A <see cref="LiveHedge"/> of a book. Policies come and go, so the caller gives its totals and Greeks.</summary>
/// <param name="issueValue">The liability at date 0 of the book that the strategy was made for.</param>
public sealed class LiveBook(BookProblem problem, Strategy strategy, double issueValue)
{
    private readonly LiveMarket market = new(problem);

    public LiveHedge Hedge { get; } = new(problem, strategy, issueValue);

    public LiveDecision Decide(LiveBookState state)
    {
        bool follows = Hedge.Follows(state.Period);
        MarketState known = market.Advance(state.Period, state.MarketState, state.Instruments[0].Growth, follows);
        var now = Situation.OfOne(problem, state.Period);
        now.Set(Figure.Invested, [state.Fund]);
        now.Set(Figure.Guarantee, [state.Guarantee]);
        now.Set(Figure.Liability, [state.Liability]);
        now.Set(Figure.Paid, [state.CashFlow]);
        now.Set(Figure.Discount, [state.Discount]);
        now.Set(Figure.MarketState, [known[0]]);
        foreach (var (place, instrument) in state.Instruments.Index())
        {
            now.Set(Figure.Delta, [instrument.Delta], place);
            now.Set(Figure.Growth, [instrument.Growth], place);
        }

        problem.RecordGamma(now, Hedge.Before(state.Period)?.Now);
        return Hedge.Decide(now, [.. state.Instruments.Select(instrument => instrument.Held)], state.Loss);
    }
}
