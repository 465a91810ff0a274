using Nestor.Dashboard.Parts;

namespace Nestor.Dashboard.Runs;

internal static class Names
{
    public static string Title(this Run run) => run.Name.Length > 0 ? run.Name : $"Run {run.Id}";

    public static string Title(this RunSummary run) => run.Name.Length > 0 ? run.Name : $"Run {run.Id}";

    public static string Title(this Model model) => model.Name.Length > 0 ? model.Name : $"Model {model.Id}";

    public static Cell ModelLink(string id, string name) =>
        new(name.Length > 0 ? name : $"Model {id}") { Href = $"models/{Uri.EscapeDataString(id)}", Below = id };

    /// <summary>The stage, and the time left where that is known.</summary>
    public static string Describe(this Progress? progress) =>
        progress is { HasSecondsLeft: true }
            ? $"{progress.Stage}, about {Api.Text.Figures.Duration(progress.SecondsLeft)} left"
            : progress?.Stage ?? "";
}
