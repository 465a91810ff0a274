using Nestor.Api.Specs;
using Nestor.Api.Text;
using static Nestor.Api.Text.Figures;

namespace Nestor.Api.Results.Validation;

/// <summary>Each source of error in a run, with its size where that was measured.</summary>
public static class ErrorSources
{
    public static IEnumerable<(string Source, string Size)> Of(Run run) =>
        new (string Source, string? Size)[]
        {
            (
                "Repetitions",
                run.Study is null
                    ? null
                    : "Each figure is a mean over the repetitions, with its standard error. "
                        + "Each run of the study has a report of its own."
            ),
            ("Sampling of scenarios", Sampling(run)),
            ("Inner paths", InnerPaths(run)),
            (
                "Valuation",
                run.Valuation is { ValueStandardError: > 0 } v
                    ? $"The liability has a standard error of {Rough(v.ValueStandardError)}, "
                        + $"and its delta of {Rough(v.DollarDeltaStandardError)}."
                    : null
            ),
            ("Reserve", run.Reserve is null ? null : Reserve(run)),
            ("Steps", run.Explanation is null ? null : "Each has the standard error that its table gives."),
            (
                "Fair fee",
                run.Solved is { StandardError: > 0 } fee
                    ? $"It has a standard error of {Rough(fee.StandardError)}."
                    : null
            ),
            (
                "The exact engine's grid",
                run.Spec is { Annuity: not null, Study: null, Procedure.Exact: not null }
                    ? "Not measured in this run. Against Black-Scholes, on a premium of 1,000, "
                        + "values are within 0.005 and dollar deltas within 0.1."
                    : null
            ),
            (
                "Metamodel",
                run.Metamodel is { Scores: not null }
                    ? run.Metamodel.ScoresOutline()
                    : run.Metamodel?.Retirement?.Scores() ?? Fit(run)
            ),
            ("Missed tail scenarios", run.SecondStage?.Outline(run.Spec)),
            (
                "Training",
                run.Hedging is null || !run.Spec.Hedge.TrainsAgent()
                    ? null
                    : "Not measured: another seed would train another policy. "
                        + "The result is right for the policy that was found."
            ),
            ("Audit", Audit(run)),
            (
                "Model and parameters",
                "Not measured, and in no interval. The result holds only under the assumptions below."
            ),
        }.Where(each => each.Size?.Length > 0)!;

    private static string Each(Run run, Func<MeasureResult, bool> has, Func<MeasureResult, string> size) =>
        string.Join("; ", run.Measures.Where(has).Select(measure => $"{size(measure)} for the {measure.Label()}"));

    private static string? Sampling(Run run)
    {
        if (run.Retirement is { } plan)
        {
            return $"{plan.Interval()}.";
        }

        if (run.Measures.Any(measure => measure.HasLow))
        {
            string intervals = Each(run, m => m.HasLow, m => m.Interval());
            return $"The 95% intervals are {intervals}. {run.IntervalsCover}";
        }

        return run.Measures.Count > 0 ? $"Not measured. {run.IntervalsCover}" : null;
    }

    private static string Reserve(Run run)
    {
        Headline reserve = LossResults.Headline(run, run.Reserve.Figures[0]);
        return $"{string.Join(' ', reserve.Details)} Noise in the hedge biases a greatest deficiency upward.".TrimStart();
    }

    private static string? Fit(Run run) =>
        run.Portfolio is null || !run.Spec.Procedure.Learns()
            ? null
            : $"The fit's bias {Unseen(run)} {run.Portfolio.Tuning()}".TrimEnd();

    private static string Unseen(Run run) =>
        run.Measures.Any(measure => measure.HasError)
            ? "is in no interval, and is part of the audit's error below."
            : "is in no interval, and was not measured.";

    private static string? InnerPaths(Run run)
    {
        if (run.Measures.Any(measure => measure.HasBias))
        {
            string share = run.HasInnerNoiseShare
                ? $" The noise is {Rough(100 * run.InnerNoiseShare)}% of the variance of the losses."
                : "";
            return $"Their noise adds a bias of about {Each(run, m => m.HasBias, m => m.Show(m.Bias))}. "
                + $"It is estimated from split samples, and not subtracted.{share}";
        }

        ProcedureSpec? procedure = run.Spec.Procedure;
        if (run.Portfolio is not null && procedure is { LikelihoodRatio: not null } or { Multilevel: not null })
        {
            return $"The bias that their noise leaves {Unseen(run)}";
        }

        bool isNested = procedure?.Standard is not null && run.Spec.Hedge?.Strategy != HedgeStrategy.None;
        return isNested && run.Measures.Count > 0
            ? "Their noise biases the measures, and there are too few of them to say how far."
            : null;
    }

    private static string? Audit(Run run)
    {
        bool isExact = run.Spec.Procedure?.Exact is not null && run.Spec.Audit != AuditMethod.Sampled;
        if (run.Measures.Count == 0 || run.Hedging is not null || isExact)
        {
            return null;
        }

        if (run.Audit is not { HasTrueMse: true } audit)
        {
            return "There was none.";
        }

        if (!run.Measures.Any(measure => measure.HasError))
        {
            return audit.Outline();
        }

        return $"{audit.Outline()} The error is {Each(run, measure => measure.HasError, ErrorOf)}.";

        static string ErrorOf(MeasureResult measure) =>
            measure.HasErrorStandardError
                ? $"{measure.Show(measure.Error)} ± {measure.Show(measure.ErrorStandardError)}"
                : measure.Show(measure.Error);
    }
}
