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
                new Fault("hedge.delta", "frozen_lapse does not go with a rider fee; leave it out")
            );
        }

        bool gridsAreQuick = obstacle is null && count <= FewPolicies;
        bool isChosen = spec.Procedure is null;
        spec.Procedure ??= gridsAreQuick
            ? Procedures.Exact
            : Procedures.Standard(
                Math.Max(InnerPathsFor(rules.Policies), spec.HasHorizon() ? LeastAtHorizon : 1),
                Sampling.Unspecified
            );
        CompleteSampling(spec, count);
        if (spec.Audit is AuditMethod.Unspecified or AuditMethod.Auto)
        {
            bool isCheap = gridsAreQuick || spec.Procedure.Exact is not null;
            spec.Audit = isCheap && spec.Scenarios is not null ? AuditMethod.Exact : AuditMethod.None;
        }

        if ((spec.Procedure.Exact is null || spec.Greeks is not null) && !spec.Book.HasValuationPaths)
        {
            spec.Book.ValuationPaths = 1000 * Math.Clamp(10_000 / count, 1, 100);
        }

        if (!isChosen)
        {
            return null;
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

    /// <summary>
    /// A book of policies of sizes s is as noisy as (Σ s)² / Σ s² equal ones, which share the usual paths.
    /// </summary>
    private static int InnerPathsFor(List<BookPolicy> policies)
    {
        double[] sizes = [.. policies.Select(policy => (policy.Count * (policy.Fund + policy.Guarantee)) + 1e-100)];
        double paths = Procedures.UsualInner * sizes.Sum(size => size * size) / Math.Pow(sizes.Sum(), 2);
        return paths < 1.5 ? 1 : 2 * (int)Math.Round(paths / 2);
    }

    private static void CompleteSampling(RunSpec spec, int policies)
    {
        if (spec.Procedure.Standard is { Sampling: Sampling.Unspecified } standard)
        {
            Sampling sampling = policies <= FewPolicies ? Sampling.Controlled : Sampling.Antithetic;
            spec.Procedure = Procedures.Standard(standard.Inner, sampling);
        }

        if (spec.Procedure.Standard?.Sampling == Sampling.Controlled && policies > Limits.ExactPolicies)
        {
            throw FaultStatus.ToException(
                new Fault(
                    "procedure.standard.sampling",
                    $"controlled fits a hedge for each policy, and takes at most {Limits.ExactPolicies}; leave it out"
                )
            );
        }
    }
}
