using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Risk.Explanations;

/// <summary>Why the change from one run to another cannot be explained.</summary>
internal static class Comparability
{
    /// <summary>Null if it can be.</summary>
    public static Fault? Obstacle(ExplainSpec asked, Run from, Run to)
    {
        if ((OfRun("explain.from", from) ?? OfRun("explain.to", to)) is { } fault)
        {
            return fault;
        }

        if (Mismatch(from, to) is { } mismatch)
        {
            return new Fault("explain", $"runs {from.Id} and {to.Id} cannot be compared: {mismatch}");
        }

        string[] shared = [.. ExplainedFigures.Shared(from, to).Select(figure => figure.Key)];
        if (shared.Length == 0)
        {
            string Figures(Run run) =>
                string.Join(", ", ExplainedFigures.Of(run).Select(figure => figure.Key).Take(10));
            return new Fault(
                "explain",
                $"runs {from.Id} and {to.Id} cannot be compared: they have no figure in common. "
                    + $"The first has {Figures(from)}, and the second has {Figures(to)}"
            );
        }

        string advice = asked.Figure == ExplainedFigures.Liability ? ", or run both with a valuation" : "";
        return !asked.HasFigure || shared.Contains(asked.Figure)
            ? null
            : new Fault(
                "explain.figure",
                $"the two runs do not both have '{Wording.Clip(asked.Figure)}'; use {Wording.Alternatives(shared.Take(20))}{advice}"
            );
    }

    private static Fault? OfRun(string path, Run run)
    {
        string? cause = run switch
        {
            { Spec.Study: not null } => "is a study; name one of its runs",
            { Spec.Explain: not null } => "is itself an explanation",
            { Spec.Annuity: null } => "is not of annuities",
            { State: not RunState.Succeeded } => $"has no result: its state is {run.State.ShortName()}",
            _ => null,
        };
        return cause is null ? null : new Fault(path, $"run {run.Id} {cause}");
    }

    private static string? Mismatch(Run from, Run to)
    {
        string? Differs(string subject, Func<RunSpec, string> describe) =>
            describe(from.Spec) == describe(to.Spec)
                ? null
                : $"the first {subject} {describe(from.Spec)}, and the second {describe(to.Spec)}";

        // Without funds, the one index is as good as one fund.
        bool fundsCorrespond =
            Math.Min(from.Spec.Funds.Count, to.Spec.Funds.Count) > 0
            || Math.Max(from.Spec.Funds.Count, to.Spec.Funds.Count) <= 1;
        return Differs("is of", spec => spec.Book is null ? "one contract" : "a book")
            ?? Differs("has", spec => $"a period of a {spec.Annuity.Period.ShortName()}")
            ?? Differs("has", spec =>
                $"the indices {string.Join(", ", spec.Market.IndexNames().Order(StringComparer.Ordinal))}"
            )
            ?? Differs("lists its indices", spec => $"in the order {string.Join(", ", spec.Market.IndexNames())}")
            ?? Differs("has", spec => spec.Book?.Products.Count > 0 ? "a list of products" : "one product")
            ?? (fundsCorrespond ? null : Differs("has", spec => $"{spec.Funds.Count} funds"));
    }
}
