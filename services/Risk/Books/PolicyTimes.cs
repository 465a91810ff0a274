using Nestor.Api.Specs;
using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>
/// A row's times in whole periods. Renewals and anniversaries count from issue, so the term is rounded once and the
/// time left follows from it. Rounded apart, the two could add up to a period more, and give a GMAB another guarantee.
/// </summary>
/// <param name="Elapsed">Null if its cell is empty.</param>
/// <param name="Remaining">Null if neither the row nor its product gives a term.</param>
internal readonly record struct PolicyTimes(int? Elapsed, int? Remaining)
{
    /// <summary>In periods. Far less than a day.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>In periods. A maturity is often a day or two from its anniversary.</summary>
    private const double NearlyWhole = 0.1;

    /// <param name="hasElapsed">
    /// Whether the file has a column for the time since issue, or for the date of issue.
    /// </param>
    public static PolicyTimes Of(InforceRow row, AnnuitySpec product, bool hasElapsed, int perYear)
    {
        double? statedTerm = row[InforceField.Term] ?? (product.HasTerm ? product.Term : null);
        double? left = row[InforceField.Remaining];
        double? since = hasElapsed ? row[InforceField.Elapsed] : Math.Max(statedTerm - left ?? 0, 0);
        if (since is not { } elapsed)
        {
            return new PolicyTimes(null, null);
        }

        int wholeElapsed = RoundElapsed(elapsed, product, perYear);
        if ((left ?? statedTerm - elapsed) is not { } remaining)
        {
            return new PolicyTimes(wholeElapsed, null);
        }

        if (remaining < Tolerance || wholeElapsed < 0)
        {
            return new PolicyTimes(wholeElapsed, 0);
        }

        double term = elapsed + remaining;
        int? atRenewal = MaturityAtRenewal(term, statedTerm, elapsed, product, perYear);
        if (atRenewal is null && left is not null && StandsAlone(remaining, term, product, perYear))
        {
            return new PolicyTimes(wholeElapsed, Math.Max(Round(remaining), 1));
        }

        // A policy that has any time left has a period left.
        int wholeTerm = Math.Max(atRenewal ?? Round(term), 1);
        wholeElapsed = Math.Min(wholeElapsed, wholeTerm - 1);
        return new PolicyTimes(wholeElapsed, wholeTerm - wholeElapsed);
    }

    /// <summary>
    /// Whether the row's time left needs no rounding, or nothing counts from issue and the term is an odd one.
    /// </summary>
    private static bool StandsAlone(double remaining, double term, AnnuitySpec product, int perYear)
    {
        bool scheduled = product.HasRenewal || HasAnniversaries(product, perYear);
        return double.IsInteger(remaining) || (!scheduled && Math.Abs(term - Round(term)) > NearlyWhole);
    }

    private static int Round(double periods) =>
        (int)Math.Round(Math.Clamp(periods, -1e6, 1e6), MidpointRounding.AwayFromZero);

    private static bool HasAnniversaries(AnnuitySpec product, int perYear) =>
        product.RatchetDates == RatchetDates.Anniversaries && perYear > 1;

    /// <summary>
    /// Date 0's events are taken as past. So a time is not rounded up onto an anniversary's ratchet, which would be
    /// lost, nor either way onto a renewal, whose top-up nobody would pay.
    /// </summary>
    private static int RoundElapsed(double periods, AnnuitySpec product, int perYear)
    {
        int whole = Round(periods);
        double ahead = whole - periods;
        if (whole <= 0 || Math.Abs(ahead) <= Tolerance)
        {
            return whole;
        }

        bool ontoRenewal = product.HasRenewal && whole % product.Renewal == 0;
        bool upOntoRatchet = HasAnniversaries(product, perYear) && whole % perYear == 0 && ahead > 0;
        return ontoRenewal || upOntoRatchet ? whole - Math.Sign(ahead) : whole;
    }

    /// <summary>
    /// A maturity within a month after a renewal is that renewal, as when it falls at the end of its month.
    /// </summary>
    private static int? MaturityAtRenewal(
        double term,
        double? statedTerm,
        double elapsed,
        AnnuitySpec product,
        int perYear
    )
    {
        if (!product.HasRenewal || product.Renewal == 1)
        {
            return null;
        }

        int lastRenewal = Round(Math.Floor((term + Tolerance) / product.Renewal) * product.Renewal);
        double beyond = term - lastRenewal;
        double month = perYear / 12.0;

        // Times that were each rounded already may be a whole period over the term that the row or its product states.
        bool isRounding = beyond < month - Tolerance || (statedTerm == lastRenewal && beyond <= 1 + Tolerance);
        return isRounding && lastRenewal > elapsed ? lastRenewal : null;
    }
}
