using Nestor.Api.Annuities;
using Nestor.Api.Specs;

namespace Nestor.Risk.Annuities;

internal static class PathWarnings
{
    /// <summary>
    /// Half of a lognormal index's mean comes from paths more than σ√T deviations up. Past this, under one path in four
    /// thousand is. Both halves of a sample then miss them alike, so no estimate of the noise shows it.
    /// </summary>
    private const double MostSpread = 3.5;

    /// <summary>Null unless inner paths are too few to stand for the market, however many a run has.</summary>
    public static string? OfSpread(AnnuityRun run, Book book)
    {
        bool simulates =
            run.Valuation is Valuer.MonteCarlo || (run.Spec.ValuesScenarios() && run.DirectValuer is not Valuer.Grid);
        double spread = run.Market.TypicalVolatility * Math.Sqrt(book.Horizon);
        if (!simulates || spread <= MostSpread)
        {
            return null;
        }

        return $"The index's log return has a standard deviation of {spread:0.#} over the term, so its mean comes from "
            + "paths too rare to simulate. Inner noise may then be many times what the intervals and the bias show. "
            + "Check the market's time unit, or use the exact procedure or the audit.";
    }
}
