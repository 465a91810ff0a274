using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.GreekSurfaces;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;

namespace Nestor.Risk.Surfaces;

/// <summary>Requests for a Greek surface's errors, from fresh inner paths on a sample of the book.</summary>
internal static class SurfaceChecks
{
    /// <summary>With so many, the errors of single policies add little to that of their sum.</summary>
    public const int MostPolicies = 2000;

    /// <summary>A scenario is checked on at least so many dates.</summary>
    private const int FewestDates = 20;

    /// <summary>None shares a factor with a year's periods, so the checks meet every season of a policy.</summary>
    private static readonly int[] Spacings = [17, 13, 11, 7, 5, 1];

    public static int SpacingFor(int periods) =>
        Array.Find(Spacings, each => each == 1 || each * FewestDates <= periods);

    /// <param name="bookPaths">The inner paths of the whole book at its first checked date, which its policies share.</param>
    public static LossRequest Request(LossRequest losses, string weights, int bookPaths, int spacing)
    {
        int quartets = ((bookPaths - 1) / (Procedures.FewInner * MostPolicies)) + 1;
        SurfaceCheck check = CheckOf(losses, Procedures.FewInner * quartets, spacing);
        var random = new KeyedRandom(losses.Run.Spec.Seed, Purpose.PolicySample, (int)SampleUse.Check);

        // One policy would be cut by its dates, and a check's gap is carried from date to date.
        BookPolicy[] sample = PolicySample.Slots(losses.Book, Math.Max(bookPaths / check.Paths, 2), random);
        return losses.OfSample(sample) with { Valuer = new Valuer.Learnt(weights, Check: check), FreeTrades = true };
    }

    /// <summary>The work of each of the book's paths in one scenario.</summary>
    public static double WorkOfPath(LossRequest losses, int spacing)
    {
        CheckedDates dates = losses.Run.DatesOf(losses.Periods, CheckOf(losses, paths: 1, spacing));
        return losses.FactorStepWork * losses.Book.Sum(dates.StepsOf) / losses.Book.Count;
    }

    /// <summary>With a horizon, the paths are shared between it and the hedge's dates as the pilot's are.</summary>
    private static SurfaceCheck CheckOf(LossRequest losses, int paths, int spacing)
    {
        PilotDates dates = losses.Dates;
        double checkedDates = dates.ImportanceOfFirst(dates.Periods) / spacing;
        return new SurfaceCheck
        {
            Paths = paths,
            Spacing = spacing,
            FirstChance = dates.HasHorizon ? Math.Min(1 / (PilotDates.HorizonShare * checkedDates), 1) : 1,
            HasHorizon = dates.HasHorizon,
        };
    }
}
