using Nestor.Quant.Markets;
using Nestor.Quant.Projection;

namespace Nestor.Quant.Strategies;

/// <summary>How one instrument of a book's hedge usually behaves.</summary>
/// <param name="Volatility">Of its return over a period, beyond interest.</param>
/// <param name="Gamma">The delta hedge's mean trade in it, over that volatility and the book's size.</param>
/// <param name="Correlations">Of its return with each instrument's.</param>
public sealed record InstrumentHabits(double Volatility, double Gamma, IReadOnlyList<double> Correlations);

/// <summary>The units in which a strategy sees a book. They let one agent serve books of any size and mix.</summary>
/// <param name="Size">The mean of the book's fund and guarantee today.</param>
public sealed record BookScales(int Periods, double Size, double LossUnit, IReadOnlyList<InstrumentHabits> Instruments);

/// <summary>
/// A book, or one contract in a market of several factors, hedged in each index and perhaps in bonds. Stored strategies
/// depend on every constant here.
/// </summary>
public sealed record BookProblem : HedgingProblem
{
    /// <summary>About the gamma of one contract at the money, over its size. An instrument with it has a scale of 1.</summary>
    private const double UsualGamma = 0.3;

    /// <summary>An instrument that the book never needs must still have a unit.</summary>
    private const double LeastGamma = 1e-8;

    /// <summary>The weight of the latest trade in a gamma.</summary>
    private const double LatestWeight = 0.15;

    private readonly BookScales scales;
    private readonly double[][] exposures;

    public BookProblem(Market firstIndex, IReadOnlyList<HedgeInstrument> instruments, BookScales scales)
        : base(Withheld.None)
    {
        this.scales = scales;
        Market = firstIndex;
        double dearest = instruments.Max(instrument => instrument.Cost);
        TradedInstrument ToTraded(HedgeInstrument instrument, InstrumentHabits habits) =>
            new(instrument.Cost, Math.Max(habits.Volatility, LeastVolatility))
            {
                Scale = Math.Sqrt(Math.Max(habits.Gamma, LeastGamma) / UsualGamma),

                // The best band grows as the cube root of the cost (Whalley and Wilmott 1997).
                RelativeWidth = dearest > 0 ? Math.Cbrt(instrument.Cost / dearest) : 1,
                IsBond = instrument is ZeroCouponBond,
            };
        Instruments = [.. instruments.Zip(scales.Instruments, ToTraded)];
        Volatility = Instruments.Where(instrument => !instrument.IsBond).Max(index => index.Volatility);
        exposures = [.. scales.Instruments.Select(habits => ExposureWeights(habits.Correlations))];
    }

    public override int Term => scales.Periods;

    public override Market Market { get; }

    public override IReadOnlyList<TradedInstrument> Instruments { get; }

    public override double Premium => scales.Size;

    public override double Volatility { get; }

    /// <summary>Errors in several instruments add up, so each one's band is narrower than one contract's.</summary>
    public override double DepartureUnit => Volatility / 4;

    public override double LossUnit => scales.LossUnit;

    /// <summary>A compressed book has a liability of its own.</summary>
    public override double IssueValue(double liability) => liability;

    internal static double Floored(double volatility) => Math.Max(volatility, LeastVolatility);

    /// <summary>
    /// For each instrument, what a unit of unhedged money in it adds to the risk that this one could offset. The sum is
    /// about 1 when each instrument is off by its own scale.
    /// </summary>
    internal ReadOnlySpan<double> Exposures(int instrument) => exposures[instrument];

    /// <summary>
    /// A book's gamma is read from the delta hedge's recent trades, so it costs no valuation, and includes what other
    /// factors do to each holding.
    /// </summary>
    /// <param name="before">The date before; null to start from the usual gamma.</param>
    [MethodImpl(AggressiveOptimization)]
    internal void RecordGamma(in Situation now, Situation? before)
    {
        foreach (var (place, instrument) in Instruments.Index())
        {
            Span<double> gamma = now.Column(Figure.Gamma, place);
            if (before is not { } earlier)
            {
                double usual = UsualGamma * instrument.Scale * instrument.Scale;
                for (int i = 0; i < gamma.Length; i++)
                {
                    gamma[i] = usual * Observations.Size(now.Invested[i], now.Guarantee[i]);
                }

                continue;
            }

            ReadOnlySpan<double> delta = now.Column(Figure.Delta, place);
            ReadOnlySpan<double> growth = now.Column(Figure.Growth, place);
            ReadOnlySpan<double> earlierDelta = earlier.Column(Figure.Delta, place);
            ReadOnlySpan<double> earlierGamma = earlier.Column(Figure.Gamma, place);
            double perTrade = LatestWeight / instrument.Volatility;
            for (int i = 0; i < gamma.Length; i++)
            {
                double trade = Math.Abs(delta[i] - (earlierDelta[i] * growth[i]));
                gamma[i] = ((1 - LatestWeight) * earlierGamma[i]) + (perTrade * trade);
            }
        }
    }

    private double[] ExposureWeights(IReadOnlyList<double> correlations)
    {
        double[] weights = [.. Instruments.Zip(correlations, (other, correlation) => correlation * other.Volatility)];
        double usual = Math.Sqrt(Instruments.Zip(weights, (other, weight) => Math.Pow(weight * other.Scale, 2)).Sum());
        return Array.ConvertAll(weights, weight => usual > 0 ? weight / usual : 0);
    }
}
