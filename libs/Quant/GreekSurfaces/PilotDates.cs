using Nestor.Quant.Draws;

namespace Nestor.Quant.GreekSurfaces;

public enum CellKind
{
    /// <summary>A date of the hedge, in the run's scenarios.</summary>
    Hedge,

    /// <summary>The horizon, where the liability counts in the loss.</summary>
    Horizon,

    /// <summary>Date 0, after moves of the market such as a stored model is asked about.</summary>
    Moved,
}

/// <summary>
/// Where in time a pilot spends its paths. Early dates get more, since more is in force then and it is discounted less.
/// </summary>
/// <param name="Periods">The length of the scenarios.</param>
/// <param name="HasHorizon">Whether some policy runs past their end.</param>
public sealed record PilotDates(int PeriodsInYear, int Periods, bool IsHedged, bool HasHorizon)
{
    /// <summary>The yearly rate at which a date's share falls: about that of discount, deaths and lapses together.</summary>
    private const double Decay = 0.12;

    // As multiples of all the hedge's dates together.
    public const double HorizonShare = 3;
    private const double MovedShare = 0.125;

    /// <summary>1 at date 0.</summary>
    public double Importance(int period) => Math.Exp(-Decay * period / PeriodsInYear);

    /// <summary>The sum of the importance over some dates from 0.</summary>
    public double ImportanceOfFirst(int dates) => (1 - Importance(dates)) / (1 - Importance(1));

    /// <summary>A policy's claim on the pilot, for each unit of its size.</summary>
    public double Mass(int term) => OfHedge(term) + OfHorizon(term) + OfMoves;

    public (CellKind Kind, int Period) Draw(int term, KeyedRandom random)
    {
        double place = random.Uniform() * Mass(term);
        if (place < OfHedge(term))
        {
            double years = -Math.Log(1 - (place * (1 - Importance(1)))) / Decay;
            return (CellKind.Hedge, Math.Min((int)(years * PeriodsInYear), Math.Min(term, Periods) - 1));
        }

        return place < OfHedge(term) + OfHorizon(term) ? (CellKind.Horizon, Periods) : (CellKind.Moved, 0);
    }

    private double OfMoves => MovedShare * (OfHedge(Periods) + OfHorizon(int.MaxValue));

    private double OfHedge(int term) => IsHedged ? ImportanceOfFirst(Math.Min(term, Periods)) : 0;

    private double OfHorizon(int term) => HasHorizon && term > Periods ? HorizonShare * ImportanceOfFirst(Periods) : 0;
}
