using Nestor.Api.Text;
using static Nestor.Cli.Output.TextLayout;

namespace Nestor.Cli.Output;

/// <summary>Models as people read them in a terminal.</summary>
internal static class ModelText
{
    public static string List(IReadOnlyList<Model> models) => models.Count == 0 ? "There are no models yet. Try: nestor run examples/two-stage.yaml" : string.Join('\n', Table(
    [
        ["ID", "NAME", "KIND", "CREATED", "PILOT", "TEST MSE", "TRUE MSE"],
        .. models.Select(model => new[]
        {
            model.Id,
            Wording.Clip(model.Name),
            model.Kind.ShortName(),
            $"{model.CreateTime.ToDateTime().ToLocalTime():yyyy-MM-dd HH:mm}",
            $"{model.Data.Training + model.Data.Validation + model.Data.Test:N0} × {model.Data.PilotInner:N0}",
            Figures.Rough(model.Scores.TestMse),
            model.Scores.HasTrueMse ? Figures.Rough(model.Scores.TrueMse) : "",
        }),
    ]));

    /// <summary>How it was adapted, what else was tried, and which other sources there were.</summary>
    public static IEnumerable<string> Transfer(Model model) => model.Transfer is not { } transfer ? [] :
    [
        Labelled("Transfer", transfer.Outline()),
        .. Indented(["method", "held-out MSE", ""], transfer.Trials.Select(string[] (trial) => [trial.Method.Outline(trial.Layers), transfer.Score(trial), transfer.Verdict(trial)])),
        .. Indented(["source", "unexplained", ""], transfer.Ranking.Select(string[] (source) => [source.Id, Figures.Rough(source.Unexplained), Wording.Clip(source.Name)])),
    ];

    public static string Summary(Model model)
    {
        TrainingData data = model.Data;
        string[] lines =
        [
            Labelled("Model", $"{model.Id}{(model.Name.Length > 0 ? $" ({model.Name})" : "")}, {model.Outline()}."),
            Labelled("For", $"{model.Spec.Setting()}. For the whole spec, add --spec."),
            Labelled("Data", $"{data.Training:N0} training, {data.Validation:N0} validation and {data.Test:N0} test scenarios from seed {model.Seed}, with returns from {data.Returns.Low:G3} to {data.Returns.High:G3}."),
            .. data.Inputs.Select(input => Labelled("Input", $"{input.Name}: {input.Description}.")),
            Labelled("Scores", model.Scores.Outline() + (model.Scores.HasTrueMse ? $" The audit found a true MSE of {Figures.Rough(model.Scores.TrueMse)}." : "")),
            Labelled("Origin", $"Run {model.RunId} by {model.CreatedBy}, version {model.Version}{(model.HasImportedBy ? $"; imported by {model.ImportedBy}" : "")}."),
            .. Transfer(model),
            .. model.Ancestors.Select((ancestor, i) => Labelled(
                i == 0 ? "Ancestors" : "", $"{ancestor.Id}{(ancestor.Name.Length > 0 ? $" ({ancestor.Name})" : "")}: {ancestor.Subject}. It gave {ancestor.Child} by {ancestor.Method.Outline()}.")),
        ];
        IEnumerable<string> curve = model.Curve.Count == 0 ? [] : Table(
            [
                ["epoch", "training MSE", "validation MSE", ""],
                .. model.Curve.Select(epoch => new[] { $"{epoch.Number}", $"{epoch.TrainingMse:0.0000}", $"{epoch.ValidationMse:0.0000}", epoch.Number == model.BestEpoch ? "kept" : "" }),
            ],
            0, 1, 2).Select(line => $"  {line}").Prepend("");
        return string.Join('\n', lines.Concat(curve));
    }

    private static IEnumerable<string> Indented(string[] header, IEnumerable<string[]> rows) => !rows.Any() ? [] : Table([header, .. rows], 1).Select(line => $"{"",13}{Wording.Printable(line)}");
}
