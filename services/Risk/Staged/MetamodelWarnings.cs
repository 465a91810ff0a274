using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Risk.Annuities;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Staged;

/// <summary>
/// Says when a result should not rest on its metamodel. A poor one shrinks the losses towards their mean, and so
/// flatters the tail.
/// </summary>
internal static class MetamodelWarnings
{
    /// <summary>
    /// A true MSE up to this moves the reference contract's CVaR by about its interval at 100,000 scenarios.
    /// </summary>
    private const double SmallError = 0.02;

    /// <summary>Past this, no measure is to be trusted, however wide its interval.</summary>
    private const double LargeError = 0.2;

    /// <summary>
    /// Squared errors are so skewed that fewer scenarios than this show neither their mean nor its error.
    /// </summary>
    private const int LeastTest = 100;

    public static IEnumerable<string> Of(Run run, double extrapolatedShare)
    {
        Model model = run.Metamodel;
        if (model.Kind.IsNetwork() && model.Scores.TrainingMse > 0.99)
        {
            yield return "The network fits its own training scenarios no better than their mean does. "
                + "Lower the learning rate, or use a larger pilot.";
        }

        if (model.Transfer is { HasLeak: true } && run.Spec.Procedure.Metamodel() is { HasModel: false })
        {
            yield return model.Transfer.Leak;
        }

        bool hadSmallPilot = run.Spec.Procedure.Staged() is { HasPilotStates: false, Metamodel.Transfer.HasFrom: true };
        if (hadSmallPilot && model is { Kind: MetamodelKind.GreekSurface, Transfer.Method: TransferMethod.Scratch })
        {
            yield return "The source did not help, so the surface was trained from scratch on a pilot that was sized "
                + "for transfer. Remove transfer to get a pilot of the full size.";
        }

        // Of scenarios drawn like the n that it saw, about 6 in n fall outside one of its six bounds.
        if (extrapolatedShare > Math.Max(0.01, 30.0 / model.Data.Training))
        {
            yield return $"{extrapolatedShare * 100:0.#}% of the scenarios lie outside what the metamodel was trained "
                + "on, in their mean, volatility or extreme returns. Its scores do not cover them.";
        }

        foreach (string doubt in run.SecondStage is null ? OfPredictions(run) : OfRanking(run))
        {
            yield return doubt;
        }
    }

    private static IEnumerable<string> OfRanking(Run run)
    {
        SecondStage second = run.SecondStage;
        bool given = run.Spec.Procedure.TwoStage.HasSafetyMargin;
        double tail = Math.Max(second.Scenarios - (second.SafetyMargin * run.Distribution.Scenarios), 1);
        if (given && second.ExpectedMisses > Math.Max(0.01 * tail, 0.5))
        {
            yield return $"At a safety margin of {second.SafetyMargin * 100:0.##}%, "
                + $"about {Figures.Rough(second.ExpectedMisses)} tail scenarios were probably missed, "
                + "which makes the measures too low. "
                + "Widen safety_margin, or leave it out to have one found.";
        }
        else if (
            run.Audit is { HasTailRecall: true } audit
            && audit.TailRecall < (audit.Method == AuditMethod.Exact ? 0.99 : 0.95)
        )
        {
            yield return $"The audit finds that only {audit.TailRecall * 100:0.#}% of the true tail was simulated again, "
                + "which makes the measures too low. "
                + (given ? "Widen safety_margin." : "Lower miss_chance, or use a better metamodel.");
        }

        if (!given && second.SafetyMargin > 0.2 && second.Scenarios > 500 && run.HasInnerNoiseShare)
        {
            yield return $"The safety margin grew to {second.SafetyMargin * 100:0}%: "
                + (
                    run.InnerNoiseShare > 0.1
                        ? "inner noise hides how well the metamodel ranks the scenarios. Use more inner paths."
                        : "the metamodel ranks the scenarios poorly. The result stands, "
                            + "but a better one would cost less."
                );
        }
    }

    private static IEnumerable<string> OfPredictions(Run run)
    {
        string second = run.Spec.Measures.ToTailRegion() is null ? "" : "two_stage, ";
        string advice =
            run.Metamodel.Kind == MetamodelKind.GreekSurface
                ? $"Use {second}{(second.Length > 0 ? "or " : "")}a larger pilot: raise pilot_states or pilot_inner."
                : $"Use {second}a larger pilot or a better metamodel.";
        MeasureResult[] missed = [.. run.Measures.Where(measure => LossAudit.IsMissed(measure, run))];
        foreach (MeasureResult measure in missed)
        {
            yield return $"The audit finds that the metamodel makes the {measure.Label()} too "
                + $"{(measure.Error < 0 ? "low" : "high")} by about {measure.Show(Math.Abs(measure.Error))}, "
                + $"which is outside {run.Yardstick("its interval")}. {advice}";
        }

        if (missed.Length == 0 && run.Audit?.TrueMse > LargeError)
        {
            yield return $"The metamodel's squared error is {run.Audit.TrueMse:G2} of the losses' variance, "
                + $"so tail measures are likely too low. {advice}";
        }

        if (run.Audit is null && TrueMse(run.Metamodel) is not { Most: <= SmallError } and var known)
        {
            yield return known is { Least: > SmallError and var least }
                ? $"The metamodel's squared error is at least {Math.Min(least, 1):G2} of the losses' "
                    + $"variance, so tail measures are likely too low. {advice}"
                : "Nothing shows that the metamodel is accurate: "
                    + "the pilot is too small or too noisy to tell, and there is no audit. "
                    + "A poor one makes tail measures too low. Remove 'audit: none' to measure its error.";
        }
    }

    /// <summary>
    /// Bounds from an earlier audit, or else from the test split net of its noise. A Greek surface's has no losses.
    /// </summary>
    private static (double Least, double Most)? TrueMse(Model model) =>
        model.Scores switch
        {
            { HasTrueMse: true, TrueMse: var audited } when model.Data.Test >= LeastTest => (audited, audited),
            { HasLabelNoise: true, LabelNoise: < 0.9 and var noise, TestMse: var test, TestMseStandardError: var error }
                when model.Data.Test >= LeastTest && model.Kind != MetamodelKind.GreekSurface => (
                (test - noise - (2 * error)) / (1 - noise),
                (test - noise + (2 * error)) / (1 - noise)
            ),
            _ => null,
        };
}
