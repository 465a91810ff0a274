using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Whether a stored model is good for a run.</summary>
public static class ModelFit
{
    /// <summary>How the run's contract, market or hedge differs from the model's. Both specs are resolved.</summary>
    public static IEnumerable<string> Differences(Model model, RunSpec run)
    {
        Dictionary<string, object> trained = Terms(model.Spec, model.Kind), wanted = Terms(run, model.Kind);
        return wanted.Keys.Union(trained.Keys)
            .Where(path => !Same(trained.GetValueOrDefault(path), wanted.GetValueOrDefault(path)))
            .Select(path => $"{path} is {Show(wanted.GetValueOrDefault(path))} here and {Show(trained.GetValueOrDefault(path))} in the model");
    }

    /// <summary>A surface holds deltas, which do not depend on what trading costs.</summary>
    private static Dictionary<string, object> Terms(RunSpec spec, MetamodelKind kind) =>
        MessageWriter.Leaves(new RunSpec { Annuity = spec.Annuity, Market = spec.Market, Hedge = spec.Hedge })
            .Where(leaf => kind != MetamodelKind.DeltaSurface || leaf.Path != "hedge.cost").ToDictionary();

    /// <summary>A market given per year and per month differs by rounding.</summary>
    private static bool Same(object? a, object? b) => (a, b) is (double x, double y) ? Math.Abs(x - y) <= 1e-9 * Math.Abs(x) : Equals(a, b);

    private static string Show(object? value) => value switch
    {
        null => "not given",
        double number => $"{number:G10}",
        _ => $"{value}".ToLowerInvariant(),
    };
}
