using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Whether a stored model is good for a run.</summary>
public static class ModelFit
{
    /// <summary>Why a run cannot use a model as it is; null if it can.</summary>
    public static Fault? Refusal(Model model, RunSpec run) =>
        model.Retirement is not null
            ? new Fault($"{run.MetamodelPath()}.model", $"model {model.Id} is a network of retirement plans")
        : model.Spec.Hedge.HasRule()
            ? new Fault(
                $"{run.MetamodelPath()}.model",
                $"model {model.Id} is a hedging policy; name it in hedge.policy"
            )
        : run.Procedure.Metamodel()!.Kind is var kind and not MetamodelKind.Unspecified && kind != model.Kind
            ? new Fault($"{run.MetamodelPath()}.kind", $"model {model.Id} is of kind {model.Kind.ShortName()}")
        : Differences(model, run).ToList() is { Count: > 0 } differences
            ? new Fault(
                $"{run.MetamodelPath()}.model",
                $"model {model.Id} was trained for another contract, market or hedge: {Summary(differences)}"
                    + (model.Kind.Transfers() ? ". To adapt it, name it in transfer.from" : "")
            )
        : null;

    /// <summary>How the run's contract, market or hedge differs from the model's. Both specs are resolved.</summary>
    public static IEnumerable<string> Differences(Model model, RunSpec run) =>
        Differences(Terms(model.Spec, model.Kind), Terms(run, model.Kind));

    /// <summary>
    /// What tells a resolved spec's pilot from others. Generated scenarios of one seed are alike in any market.
    /// </summary>
    public static SeenPilot PilotOf(RunSpec spec) =>
        new()
        {
            Scenarios = spec.Scenarios is { HasCount: false }
                ? $"{spec.Scenarios.Sha256} {spec.Scenarios.Series}".TrimEnd()
                : $"seed {spec.Seed}",
            Subject = Ids.Of(
                string.Join(
                    '\n',
                    Terms(spec, spec.Procedure.Metamodel()!.Kind).Select(term => $"{term.Key} {Show(term.Value)}")
                )
            ),
        };

    internal static IEnumerable<string> Differences(
        Dictionary<string, object> trained,
        Dictionary<string, object> wanted
    ) =>
        wanted
            .Keys.Union(trained.Keys)
            .Where(path => !Same(trained.GetValueOrDefault(path), wanted.GetValueOrDefault(path)))
            .Select(path =>
                $"{path} is {Show(wanted.GetValueOrDefault(path))} here and "
                + $"{Show(trained.GetValueOrDefault(path))} in the model"
            );

    internal static string Summary(List<string> differences) =>
        string.Join("; ", differences.Take(3)) + (differences.Count > 3 ? $"; and {differences.Count - 3} more" : "");

    /// <summary>A surface holds deltas, which do not depend on what trading costs.</summary>
    private static Dictionary<string, object> Terms(RunSpec spec, MetamodelKind kind) =>
        MessageWriter
            .Leaves(
                new RunSpec
                {
                    Annuity = spec.Annuity,
                    Market = spec.Market,
                    Funds = { spec.Funds },
                    Hedge = new HedgeSpec { Delta = spec.Hedge.Delta, Cost = spec.Hedge.Cost },
                }
            )
            .Where(leaf => kind != MetamodelKind.DeltaSurface || leaf.Path != "hedge.cost")
            .ToDictionary();

    /// <summary>A market given per year and per month differs by rounding.</summary>
    private static bool Same(object? a, object? b) =>
        (a, b) is (double x, double y) ? Math.Abs(x - y) <= 1e-9 * Math.Abs(x) : Equals(a, b);

    private static string Show(object? value) =>
        value switch
        {
            null => "not given",
            double number => $"{number:G10}",
            _ => $"{value}".ToLowerInvariant(),
        };
}
