using Nestor.Api.Specs;

namespace Nestor.Api.Text;

/// <summary>Specs, models and parts of a result in plain words.</summary>
public static class Outlines
{
    /// <summary>The contract and its hedge. The spec is resolved.</summary>
    public static string Subject(this RunSpec spec)
    {
        string subject = spec.Book is { } book
            ? $"the policies in {Wording.FileName(book.File)}"
            : Contract(spec.Annuity);
        if (spec.Scenarios is null)
        {
            return subject;
        }

        if (spec.HasHorizon())
        {
            subject += $", to a horizon of {Count(spec.Scenarios.Horizon, spec.Annuity.Period.ShortName())}";
        }

        if (spec.Hedge.Strategy == HedgeStrategy.None)
        {
            return $"{subject}, unhedged";
        }

        string cost = spec.Hedge.Cost > 0 ? $" at a cost of {spec.Hedge.Cost}" : "";
        return $"{subject}, {Hedged(spec.Hedge)}{cost}";
    }

    /// <summary>With the lapses and the market, which are what a transfer often changes.</summary>
    public static string Setting(this RunSpec spec)
    {
        if (spec.Retirement is not null)
        {
            return spec.Retirement.Client();
        }

        string lapse = spec.Annuity.Lapse?.Model is LapseModel.Static or LapseModel.Dynamic or LapseModel.Table
            ? spec.Annuity.Lapse.Model.ShortName()
            : "no";
        string market = spec.Market.Indices.Count > 0 ? "lognormal indices" : spec.Market.ModelName();
        return $"{spec.Subject()}, with {lapse} lapse, under {market}";
    }

    public static string Outline(this RunSpec spec)
    {
        if (spec.Explain is { } explain)
        {
            return $"why the {Wording.Clip(explain.Figure)} moved from run {Wording.Clip(explain.From)} to {Wording.Clip(explain.To)}";
        }

        if (spec.Study is { } study)
        {
            long combinations = (long)study.MostCells() / Math.Max(study.Budgets.Count, 1);
            string sweep = study.Sweep.Count > 0 ? $" of {Count(combinations, "combination")}" : "";
            string budgets = study.Budgets.Count > 0 ? $" at {Count(study.Budgets.Count, "budget")}" : "";
            return $"a study{sweep}{budgets}, {Count(study.Repetitions, "repetition")}";
        }

        if (spec.Options is not null)
        {
            return spec.Book();
        }

        if (spec.Retirement is not null)
        {
            return spec.Retirement.Outline();
        }

        if (spec is { Book.HasValuationPaths: true, Scenarios: null, Procedure.Standard: not null })
        {
            return $"{spec.Subject()}, {Count(spec.Book.ValuationPaths, "path")} each";
        }

        bool isOnSurface = spec.Hedge.HasRule() && spec.Procedure.Exact is null;
        string surface = spec.HedgesAsBook() ? "on a Greek surface" : "on a delta surface";
        return $"{spec.Subject()}, {(isOnSurface ? surface : spec.Procedure.Outline())}";
    }

    /// <summary>The figure by which a list shows a run.</summary>
    public static MeasureResult? Leading(this RunSummary run) => run.Reserve ?? run.Measure;

    public static string Outline(this ProcedureSpec procedure) =>
        procedure switch
        {
            { Standard: { } standard } => Count(standard.Inner, "inner path"),
            _ when procedure.Metamodel() is { } metamodel =>
                $"{(procedure.TwoStage is null ? "single" : "two")}-stage on "
                    + $"{(metamodel.HasModel ? $"model {metamodel.Model}" : metamodel.Kind.ShortName())}"
                    + (
                        metamodel.Transfer is { } transfer
                            ? $", by {transfer.Method.Outline(transfer.Layers)} transfer"
                            : ""
                    ),
            _ => "exact engine",
        };

    /// <summary>A metamodel's kind, a policy's strategy, or retirement.</summary>
    public static string KindName(this Model model) =>
        model.Retirement is not null ? "retirement" : model.Policy?.Strategy.ShortName() ?? model.Kind.ShortName();

    /// <summary>How the ancestor gave its child.</summary>
    public static string MethodName(this Ancestor ancestor) =>
        ancestor.PolicyMethod == default ? ancestor.Method.Outline() : ancestor.PolicyMethod.ShortName();

    public static string Outline(this Model model) =>
        model.Policy?.Outline(model.Parameters)
        ?? model.Retirement?.Outline(model.Parameters)
        ?? $"{model.Kind.ShortName()} with {model.Parameters:N0} parameters, "
            + $"from a pilot of {model.Data.Training + model.Data.Validation + model.Data.Test:N0} {model.Kind.Examples()} with "
            + $"{Count(model.Data.PilotInner, "inner path")}"
            + (
                model.HasBestEpoch && model.Curve.Count > 0
                    ? $", kept at epoch {model.BestEpoch} of {model.Curve.Count}"
                    : ""
            )
            + (model.Restarts > 0 ? $" after {Count(model.Restarts, "restart")} from a collapse" : "");

    /// <summary>What a metamodel's pilot is counted in.</summary>
    public static string Examples(this MetamodelKind kind) =>
        kind == MetamodelKind.GreekSurface ? "states" : "scenarios";

    /// <summary>A metamodel's scores on its pilot.</summary>
    public static string ScoresOutline(this Model model)
    {
        ModelScores scores = model.Scores;
        var (labels, unit) =
            model.Kind == MetamodelKind.GreekSurface ? ("Greeks", "mean square") : ("losses", "variance");
        return $"Against the pilot's noisy {labels}, its squared error is {Figures.Rough(scores.TrainingMse)} of "
            + $"their {unit} in training and {Figures.Rough(scores.TestMse)} in test"
            + (scores.HasLabelNoise ? $"; noise alone gives {Figures.Rough(scores.LabelNoise)}." : ", noise included.");
    }

    public static string Outline(this SecondStage second, RunSpec spec) =>
        $"{second.Scenarios:N0} scenarios were simulated again: "
        + $"the predicted tail and a safety margin of {second.SafetyMargin * 100:0.##}%"
        + (spec.Procedure.TwoStage.HasSafetyMargin ? ". " : ", with a random sample of any others as a check. ")
        + "The estimated chance that a tail scenario was missed is "
        + $"{(second.MissChance < 0.001 ? "under 0.1" : $"{second.MissChance * 100:0.#}")}%.";

    public static string Outline(this Audit audit)
    {
        string truth =
            audit.Method == AuditMethod.Exact ? "the exact engine" : $"{audit.Scenarios:N0} scenarios simulated again";
        string error = audit.HasTrueMseStandardError
            ? new Mean { Value = audit.TrueMse, StandardError = audit.TrueMseStandardError }.Show()
            : $"{audit.TrueMse:G2}";
        string spread = audit.TailRecallStandardError >= 0.0005 ? $" ± {audit.TailRecallStandardError * 100:0.#}" : "";
        string recall = audit.HasTailRecall
            ? $", and {audit.TailRecall * 100:0.#}{spread}% of the true tail was found"
            : "";
        return $"Against {truth}, the mean squared error of a scenario's loss "
            + $"is {error} times the variance of the losses{recall}.";
    }

    public static string Noun(this Fee fee) => fee.ShortName().Replace('_', ' ');

    private static string Contract(AnnuitySpec annuity)
    {
        string rider = annuity.Rider.ShortName().ToUpperInvariant();
        string death = annuity is { DeathBenefit: true, Rider: not Rider.Gmdb } ? " and GMDB" : "";
        string age = annuity.Mortality is null ? "" : $" from age {annuity.Age}";
        return $"{rider}{death} over {annuity.Term} {annuity.Period.ShortName()}s{age}";
    }

    private static string Hedged(HedgeSpec hedge) =>
        hedge.HasPolicy ? $"hedged by policy {hedge.Policy}"
        : hedge.Strategy == HedgeStrategy.Band ? "hedged in a band"
        : hedge.Strategy.IsAgent() ? $"hedged by a {hedge.Strategy.ShortName()} agent"
        : hedge.Strategy == HedgeStrategy.DeltaRho ? "delta- and rho-hedged"
        : "delta-hedged";

    public static string Count(long number, string noun) => $"{number:N0} {noun}{(number == 1 ? "" : "s")}";
}
