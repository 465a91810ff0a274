using Nestor.Quant.Markets;

namespace Nestor.Quant.Strategies;

/// <summary>What an agent is not shown. Stored strategies depend on these values.</summary>
[Flags]
public enum Withheld
{
    None = 0,

    /// <summary>The delta, and with it the gamma.</summary>
    Delta = 1,
    Liability = 2,

    /// <summary>
    /// The regime or the variance. The delta and the liability are then those of the state filtered from past returns.
    /// </summary>
    Regime = 4,
}

/// <summary>Something that a hedger trades, with the units in which a strategy sees it.</summary>
/// <param name="Cost">The share of each trade's value that is lost.</param>
/// <param name="Volatility">Of its return over a period.</param>
public sealed record TradedInstrument(double Cost, double Volatility)
{
    /// <summary>The unit of its holdings, over the liability's size.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>Its band's width over that of the dearest instrument, at the same gamma.</summary>
    public double RelativeWidth { get; init; } = 1;

    public bool IsBond { get; init; }
}

/// <summary>
/// A liability to hedge, with what the hedger knows and pays. A strategy decides on each instrument of each episode.
/// Such a pair is a lane, and lanes lie at [instrument][episode].
/// </summary>
public abstract record HedgingProblem(Withheld Withheld)
{
    /// <summary>A volatility has this floor, so that it can serve as a unit.</summary>
    private protected const double LeastVolatility = 0.002;

    /// <summary>The periods of an episode.</summary>
    public abstract int Term { get; }

    /// <summary>The law of the first index, whose state is the one that a hedger knows.</summary>
    public abstract Market Market { get; }

    public abstract IReadOnlyList<TradedInstrument> Instruments { get; }

    /// <summary>The money that the liability's size is set against.</summary>
    public abstract double Premium { get; }

    /// <summary>That of the most volatile index.</summary>
    public abstract double Volatility { get; }

    /// <summary>The unit in which an agent sees and sets its departures from the delta, over the unit of holdings.</summary>
    public virtual double DepartureUnit => Volatility;

    /// <summary>
    /// About the spread of a well-hedged loss, in which losses are of order 1 for any premium, term and market.
    /// </summary>
    public abstract double LossUnit { get; }

    /// <summary>The liability that an agent measures its loss from, given the model's at date 0 of an episode.</summary>
    public abstract double IssueValue(double liability);
}
