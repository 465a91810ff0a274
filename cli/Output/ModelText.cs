using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Models as people read them in a terminal.</summary>
internal static class ModelText
{
    public static string List(IReadOnlyList<Model> models) =>
        models.Count == 0
            ? "There are no models yet. For a spec that trains one: nestor examples two-stage"
            : string.Join(
                '\n',
                Table([
                    ["ID", "NAME", "KIND", "CREATED", "PILOT", "TEST MSE", "TRUE MSE", "VALIDATION RISK", "RMSE"],
                    .. models.Select(model =>
                        new[]
                        {
                            model.Id,
                            Wording.Clip(model.Name),
                            model.KindName(),
                            $"{model.CreateTime.ToDateTime().ToLocalTime():yyyy-MM-dd HH:mm}",
                            model.Data is { } data
                                ? $"{data.Training + data.Validation + data.Test:N0} × {data.PilotInner:N0}"
                                : "",
                            model.Scores is null ? "" : Figures.Rough(model.Scores.TestMse),
                            model.Scores is { HasTrueMse: true } ? Figures.Rough(model.Scores.TrueMse) : "",
                            model.Policy is { HasRisk: true } policy
                                ? $"{Wording.Clip(policy.Objective)} {Figures.Rough(policy.Risk)}"
                                : "",
                            model.Retirement is { } plans
                                ? $"{(plans.HasTrueRmse ? plans.TrueRmse : plans.TestRmse):0.0000}"
                                : "",
                        }
                    ),
                ])
            );

    /// <summary>How it was adapted, what else was tried, and which other sources there were.</summary>
    public static IEnumerable<string> Transfer(Model model) =>
        model.Transfer is not { } transfer
            ? StrategyText.Transfer(model.Policy?.Transfer)
            :
            [
                Labelled("Transfer", transfer.Outline()),
                .. Under(
                    ["method", "held-out MSE", ""],
                    transfer.Trials.Select(
                        string[] (trial) =>
                            [trial.Method.Outline(trial.Layers), transfer.Score(trial), transfer.Verdict(trial)]
                    ),
                    1
                ),
                .. Under(
                    ["source", "unexplained", ""],
                    transfer.Ranking.Select(
                        string[] (source) => [source.Id, Figures.Rough(source.Unexplained), Wording.Clip(source.Name)]
                    ),
                    1
                ),
            ];

    public static string Summary(Model model)
    {
        string[] lines =
        [
            Labelled("Model", $"{model.Id}{(model.Name.Length > 0 ? $" ({model.Name})" : "")}, {model.Outline()}."),
            Labelled("For", $"{model.Spec.Setting()}. For the whole spec, add --spec."),
            .. model.Retirement is { } plans
                ? [Labelled("Range", $"{model.Spec.Retirement.Metamodel.Range()}."), Labelled("Scores", plans.Scores())]
            : model.Policy is null ? Fit(model)
            : [],
            Labelled(
                "Origin",
                $"Run {model.RunId} by {model.CreatedBy}, "
                    + $"version {model.Version}{(model.HasImportedBy ? $"; imported by {model.ImportedBy}" : "")}."
            ),
            .. Transfer(model),
            .. model.Ancestors.Select(
                (ancestor, i) =>
                    Labelled(
                        i == 0 ? "Ancestors" : "",
                        $"{ancestor.Id}{(ancestor.Name.Length > 0 ? $" ({ancestor.Name})" : "")}: "
                            + $"{ancestor.Subject}. It gave {ancestor.Child} by {ancestor.MethodName()}."
                    )
            ),
        ];
        string[] curve =
        [
            .. model.Policy is { } policy ? StrategyText.Curve(policy) : Curve(model),
            .. RetirementText.Sweep(model.Retirement),
        ];
        return string.Join(
            '\n',
            lines.Concat(curve.Length > 0 ? curve.Select(line => $"  {Wording.Printable(line)}").Prepend("") : [])
        );
    }

    private static IEnumerable<string> Fit(Model model)
    {
        TrainingData data = model.Data;
        return
        [
            Labelled(
                "Data",
                $"{data.Training:N0} training, {data.Validation:N0} validation and {data.Test:N0} test "
                    + $"scenarios from seed {model.Seed}, with returns from {data.Returns.Low:G3} to "
                    + $"{data.Returns.High:G3}."
            ),
            .. data.Inputs.Select(input => Labelled("Input", $"{input.Name}: {input.Description}.")),
            Labelled(
                "Scores",
                model.Scores.Outline()
                    + (
                        model.Scores.HasTrueMse
                            ? $" The audit found a true MSE of {Figures.Rough(model.Scores.TrueMse)}."
                            : ""
                    )
            ),
        ];
    }

    private static IEnumerable<string> Curve(Model model) =>
        model.Curve.Count == 0
            ? []
            : Table(
                [
                    ["epoch", "training MSE", "validation MSE", ""],
                    .. model.Curve.Select(epoch =>
                        new[]
                        {
                            $"{epoch.Number}",
                            $"{epoch.TrainingMse:0.0000}",
                            $"{epoch.ValidationMse:0.0000}",
                            epoch.Number == model.BestEpoch ? "kept" : "",
                        }
                    ),
                ],
                0,
                1,
                2
            );
}
