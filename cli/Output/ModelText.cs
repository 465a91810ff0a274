using Nestor.Api.Results;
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

    public static string Summary(Model model)
    {
        List<string> lines =
        [
            Labelled("Model", $"{Named(model.Id, model.Name)}, {model.Outline()}."),
            Labelled("For", $"{model.Spec.Setting()}. For the whole spec, add --spec."),
        ];
        if (model.Retirement is { } plans)
        {
            lines.Add(Labelled("Range", $"{model.Spec.Retirement.Metamodel.Range()}."));
            lines.Add(Labelled("Scores", plans.Scores()));
        }
        else if (model.Policy is null)
        {
            lines.AddRange(Fit(model));
        }

        string imported = model.HasImportedBy ? $"; imported by {model.ImportedBy}" : "";
        lines.Add(Labelled("Origin", $"Run {model.RunId} by {model.CreatedBy}, version {model.Version}{imported}."));
        if (ModelResults.TransferNote(model) is { Length: > 0 } transfer)
        {
            lines.Add(Labelled("Transfer", transfer));
        }

        foreach (var (i, ancestor) in model.Ancestors.Index())
        {
            string gave = $"It gave {ancestor.Child} by {ancestor.MethodName()}.";
            string text = $"{Named(ancestor.Id, ancestor.Name)}: {ancestor.Subject}. {gave}";
            lines.Add(Labelled(i == 0 ? "Ancestors" : "", text));
        }

        IEnumerable<Table> tables = ModelResults
            .Exhibits(model)
            .Where(exhibit => exhibit.Media.HasFlag(Media.Terminal))
            .Append(ModelResults.CurveTable(model))
            .OfType<Table>();
        return Sections([lines, .. tables.Select(ResultText.Lines)]);
    }

    private static string Named(string id, string name) => name.Length > 0 ? $"{id} ({name})" : id;

    private static IEnumerable<string> Fit(Model model)
    {
        TrainingData data = model.Data;
        string returns = data.Returns is { } seen ? $", with returns from {seen.Low:G3} to {seen.High:G3}" : "";
        return
        [
            Labelled(
                "Data",
                $"{data.Training:N0} training, {data.Validation:N0} validation and {data.Test:N0} test "
                    + $"{model.Kind.Examples()} from seed {model.Seed}{returns}."
            ),
            .. data.Inputs.Select(input => Labelled("Input", $"{input.Name}: {input.Description}.")),
            Labelled(
                "Scores",
                model.ScoresOutline()
                    + (
                        model.Scores.HasTrueMse
                            ? $" The audit found a true MSE of {Figures.Rough(model.Scores.TrueMse)}."
                            : ""
                    )
            ),
        ];
    }
}
