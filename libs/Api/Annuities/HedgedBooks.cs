using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Quant.Strategies;

namespace Nestor.Api.Annuities;

/// <summary>Turns the stored description of a hedged book into the objects that compute, and back.</summary>
public static class HedgedBooks
{
    public static BookProblem ToProblem(this HedgedBook book, AnnuityRun run)
    {
        static InstrumentHabits HabitsOf(HedgedInstrument instrument) =>
            new(instrument.Volatility, instrument.Gamma, instrument.Correlations);
        var scales = new BookScales(book.Periods, book.Size(), book.LossUnit, [.. book.Instruments.Select(HabitsOf)]);
        return new BookProblem(run.Market, run.Instruments, scales);
    }

    public static double Size(this HedgedBook book) => Observations.Size(book.Fund, book.Guarantee);

    /// <summary>Completes a book that has its periods, fund and guarantee.</summary>
    /// <param name="today">Its liability, and then its Greek for each instrument.</param>
    public static HedgedBook With(this HedgedBook book, AnnuityRun run, BookScales scales, double[] today)
    {
        HedgedInstrument Describe(InstrumentHabits habits, int place) =>
            new()
            {
                Name = run.Instruments[place].Factor.Name,
                Greek = today[1 + place],
                Volatility = habits.Volatility,
                Gamma = habits.Gamma,
                Correlations = { habits.Correlations },
            };
        return new HedgedBook(book)
        {
            Liability = today[0],
            LossUnit = scales.LossUnit,
            Instruments = { scales.Instruments.Select(Describe) },
        };
    }

    /// <summary>Whether an imported one is sound, and has the instruments of its spec.</summary>
    public static bool Suits(this HedgedBook book, RunSpec spec) =>
        book is { Periods: > 0 and <= Limits.Periods, LossUnit: > 0, Fund: >= 0, Guarantee: >= 0 }
        && book.Instruments.Count == spec.HedgeInstruments()
        && book.Instruments.All(instrument => instrument.Correlations.Count == book.Instruments.Count);

    public static GeneratedScenarios Generated(this AnnuityRun run, int periods) =>
        new(run.Market, run.HasSeveralFactors ? run.Products.Capital : null, periods);
}
