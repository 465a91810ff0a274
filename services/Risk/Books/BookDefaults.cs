using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Risk.Books;

/// <summary>
/// Fills in the defaults of a book's spec that depend on its policies, and checks the limits that do.
/// </summary>
internal static class BookDefaults
{
    /// <summary>Up to so many grids or control variates take seconds.</summary>
    private const int FewPolicies = 30;

    /// <summary>Two antithetic pairs show the noise in a liability at the horizon.</summary>
    private const int LeastAtHorizon = 4;

    /// <summary>Returns the choice of procedure and its reason, if the spec named none.</summary>
    public static string? Complete(RunSpec spec, PolicyRules rules)
    {
        int count = rules.Policies.Count;
        string? obstacle = NoEngine(spec, rules);
        if (obstacle is not null && (spec.Procedure?.Exact is not null || spec.Audit == AuditMethod.Exact))
        {
            string field = spec.Procedure?.Exact is null ? "audit" : "procedure.exact";
            throw FaultStatus.ToException(new Fault(field, $"{obstacle}; leave it out"));
        }

        if (spec.Hedge.Delta == DeltaMethod.FrozenLapse && rules.Policies.Any(policy => policy.RiderFee > 0))
        {
            throw FaultStatus.ToException(
                new Fault("hedge.delta", "frozen_lapse cannot be used with a rider fee; leave it out")
            );
        }

        var book = new Book([.. rules.Policies]);
        bool hasPolicy = spec.Hedge.HasRule();
        if (hasPolicy && EpisodeRules.Complete(spec, book.Horizon) is { Count: > 0 } faults)
        {
            throw FaultStatus.ToException([.. faults]);
        }

        bool gridsAreQuick = obstacle is null && count <= FewPolicies && !hasPolicy;
        int inner = Math.Max(book.ShareOfPaths(Procedures.UsualInner), spec.HasHorizon() ? LeastAtHorizon : 1);
        bool isChosen = spec.Procedure is null;
        spec.Procedure ??= gridsAreQuick ? Procedures.Exact : BySimulation(spec, book, inner);
        CompleteSampling(spec, count);
        CompleteStages(spec, book, inner);
        if (spec.Audit is AuditMethod.Unspecified or AuditMethod.Auto)
        {
            bool isCheap = gridsAreQuick || spec.Procedure.Exact is not null;
            AuditMethod otherwise = spec.ValuesScenarios() && !hasPolicy ? AuditMethod.Sampled : AuditMethod.None;
            spec.Audit = isCheap && spec.Scenarios is not null ? AuditMethod.Exact : otherwise;
        }

        if ((spec.Procedure.Exact is null || spec.Greeks is not null) && !spec.Book.HasValuationPaths)
        {
            spec.Book.ValuationPaths = ValuationPaths(spec, count);
        }

        if (!isChosen)
        {
            return null;
        }

        if (spec.Procedure.SingleStage is not null)
        {
            return "No procedure was given, so it is single_stage on the Greek surface: "
                + (
                    hasPolicy
                        ? "the hedge needs the Greeks at every state."
                        : "inner paths for every policy at every state would take much longer."
                );
        }

        if (!gridsAreQuick && !spec.ValuesScenarios())
        {
            return "No procedure was given, so it is standard: "
                + $"{obstacle ?? "a grid for each policy would be slower"}.";
        }

        return gridsAreQuick
            ? "No procedure was given, so it is exact: the exact engine covers each of these few policies."
            : $"No procedure was given, so it is standard, with {spec.Procedure.Outline()} for each policy: "
                + $"across the book, their noise is at most about that of {Procedures.UsualInner:N0} for one.";
    }

    /// <summary>Why the exact engine does not cover the book; null if it does.</summary>
    private static string? NoEngine(RunSpec spec, PolicyRules rules)
    {
        if (spec.NoEngineForMarket() is { } cause)
        {
            return cause;
        }

        if (rules.Policies.Find(policy => rules.Range.ProductOf(policy).Terms.TracksBalance()) is { } tracked)
        {
            return $"policy '{Wording.Clip(tracked.Id)}': {Procedures.NoEngineForBalance}";
        }

        return rules.Policies.Count > Limits.ExactPolicies
            ? $"the exact engine takes at most {Limits.ExactPolicies} policies"
            : null;
    }

    /// <summary>Beside a metamodel, today's value of the largest books would otherwise be most of the run.</summary>
    private static int ValuationPaths(RunSpec spec, int policies)
    {
        int usual = 1000 * Math.Clamp(10_000 / policies, 1, 100);
        int affordable = 100 * Math.Max(Limits.Policies / policies, 1);
        return spec.Procedure.Staged() is null ? usual : Math.Min(usual, affordable);
    }

    private static ProcedureSpec BySimulation(RunSpec spec, Book book, int inner) =>
        spec.Hedge.HasRule() || spec.IsTooLargeToSimulate(book, inner)
            ? new ProcedureSpec { SingleStage = new() { Metamodel = new() { Kind = MetamodelKind.GreekSurface } } }
            : Procedures.Standard(inner, Sampling.Unspecified);

    /// <param name="inner">The standard procedure's paths for each policy.</param>
    private static void CompleteStages(RunSpec spec, Book book, int inner)
    {
        if (spec.Procedure.TwoStage is { HasInner: false } twoStage)
        {
            // With fewer, the noise of the second stage could not be told from the errors of the first.
            twoStage.Inner = Math.Max(inner, Procedures.FewInner);
        }

        if (
            spec.Procedure.Staged() is { HasPilotInner: false, Metamodel.HasModel: false } staged
            && !spec.UsesGreekSurface()
        )
        {
            staged.PilotInner = book.ShareOfPaths(Procedures.UsualPilotInner);
        }
    }

    private static void CompleteSampling(RunSpec spec, int policies)
    {
        Sampling usual = policies <= FewPolicies ? Sampling.Controlled : Sampling.Antithetic;
        if (spec.Procedure.Standard is { Sampling: Sampling.Unspecified } standard)
        {
            spec.Procedure = Procedures.Standard(standard.Inner, usual);
        }

        IMetamodelProcedure? staged = spec.Procedure.Staged();
        if (staged is { Sampling: Sampling.Unspecified })
        {
            staged.Sampling = usual;
        }

        if (
            (spec.Procedure.Standard?.Sampling ?? staged?.Sampling) == Sampling.Controlled
            && policies > Limits.ExactPolicies
        )
        {
            throw FaultStatus.ToException(
                new Fault(
                    $"procedure.{spec.Procedure.KindCase.ShortName()}.sampling",
                    $"controlled fits a control variate for each policy, and takes at most "
                        + $"{Limits.ExactPolicies}; leave it out"
                )
            );
        }
    }
}
