using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Whether a stored model is good for a run.</summary>
public static class ModelFit
{
    /// <summary>Why a run cannot use a model as it is; null if it can.</summary>
    public static Fault? Refusal(Model model, RunSpec run)
    {
        string field = $"{run.MetamodelPath()}.model";
        if (model.Retirement is not null)
        {
            return new Fault(field, $"model {model.Id} is a network of retirement plans");
        }

        if (model.Spec.Hedge.HasRule())
        {
            return new Fault(field, $"model {model.Id} is a hedging policy; name it in hedge.policy");
        }

        if (!model.Kind.IsSurface() && run.NeedsDatesFromMetamodel())
        {
            return new Fault(field, $"model {model.Id} {AccountRules.NoDates}");
        }

        // A Greek surface's run has other stages, so its spec must say that it is one.
        MetamodelKind kind = run.Procedure.Metamodel()!.Kind;
        if (kind != model.Kind && (kind != MetamodelKind.Unspecified || model.Kind == MetamodelKind.GreekSurface))
        {
            string own = model.Kind.ShortName();
            return new Fault($"{run.MetamodelPath()}.kind", $"model {model.Id} is of kind {own}; write kind: {own}");
        }

        if (Differences(model, run).ToList() is not { Count: > 0 } differences)
        {
            return null;
        }

        string subject = run.Book is null ? "contract" : "book";
        bool adapts = model.Kind.IsSurface() || (model.Kind.IsNetwork() && run.Book is null);
        return new Fault(
            field,
            $"model {model.Id} was trained for another {subject}, market or hedge: {Summary(differences)}"
                + (adapts ? ". To adapt it, name it in transfer.from" : "")
        );
    }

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
                $"{path} is {Brief(path, wanted.GetValueOrDefault(path))} here and "
                + $"{Brief(path, trained.GetValueOrDefault(path))} in the model{UnitNote(path)}"
            );

    internal static string Summary(List<string> differences) =>
        string.Join("; ", differences.Take(3)) + (differences.Count > 3 ? $"; and {differences.Count - 3} more" : "");

    /// <summary>A surface holds Greeks, which do not depend on what trading costs.</summary>
    private static Dictionary<string, object> Terms(RunSpec spec, MetamodelKind kind)
    {
        var terms = new RunSpec
        {
            Annuity = spec.Annuity,
            Market = spec.Market,
            Funds = { spec.Funds },
            Hedge = new HedgeSpec { Delta = spec.Hedge.Delta, Cost = spec.Hedge.Cost },
        };
        if (spec.NoDeltaSurface() is not null || kind == MetamodelKind.GreekSurface)
        {
            terms.Hedge.Strategy = spec.Hedge.HasRule() ? spec.PlainStrategy() : spec.Hedge.Strategy;
            terms.Hedge.BondCost = spec.Hedge.BondCost;
            terms.Greeks = new GreeksSpec { KeyRates = { spec.KeyRates() } };
            terms.Scenarios = spec.HasHorizon() ? new ScenariosSpec { Horizon = spec.Scenarios.Horizon } : null;
            terms.Book = spec.Book?.Clone();
            terms.Book?.ClearFile();
            terms.Book?.ClearValuationPaths();
        }

        return MessageWriter
            .Leaves(terms)
            .Where(leaf => !kind.IsSurface() || leaf.Path is not ("hedge.cost" or "hedge.bond_cost"))
            .ToDictionary();
    }

    /// <summary>A market given per year and per month differs by rounding.</summary>
    private static bool Same(object? a, object? b) =>
        (a, b) is (double x, double y) ? Math.Abs(x - y) <= 1e-9 * Math.Abs(x) : Equals(a, b);

    private static string Brief(string path, object? value) =>
        path.EndsWith("sha256", StringComparison.Ordinal) && value is string { Length: 64 } hash
            ? $"{hash[..8]}…"
            : Show(value);

    /// <summary>A resolved market is in the contract's period, whatever unit it was written in.</summary>
    private static string UnitNote(string path) =>
        path.Split('.')
            is ["market", not ("curve" or "hull_white"), .., "volatility" or "risk_premium" or "mean_log_return"]
                or ["market", "rate"]
            ? ", for one period"
            : "";

    private static string Show(object? value) =>
        value switch
        {
            null => "not given",
            double number => $"{number:G10}",
            _ => $"{value}".ToLowerInvariant(),
        };
}
