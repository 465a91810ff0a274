using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Hosting.Storage;

namespace Nestor.Risk.Runs;

/// <summary>The records that a run reads while it goes on.</summary>
internal static class RunNeeds
{
    public static IEnumerable<string> KeysOf(CheckedSpec given)
    {
        RunSpec spec = given.Resolved.Spec;
        RunSpec[] each = [.. given.Runs.Select(planned => planned.Spec)];
        string[] explained = spec.Explain is { } explain ? [explain.From, explain.To] : [];

        // A run holds its own scenarios from the start, but each run of a study reads the set when it starts.
        IEnumerable<string> sets = each.Where(run => spec.Study is not null && run.Scenarios is { HasSet: true })
            .Select(run => RecordKeys.ScenarioSets + Ids.Of(run.Scenarios.Set));
        return each.SelectMany(ModelsOf)
            .Select(id => RecordKeys.Models + id)
            .Concat(explained.Select(id => RecordKeys.Runs + id))
            .Concat(sets)
            .Distinct();
    }

    private static IEnumerable<string> ModelsOf(RunSpec spec)
    {
        MetamodelSpec? metamodel = spec.Procedure?.Metamodel();
        string?[] named =
        [
            metamodel?.Model,
            metamodel?.Transfer?.From,
            .. metamodel?.Transfer?.Others ?? [],
            spec.Hedge?.Policy,
            spec.Hedge?.Transfer?.From,
            spec.Retirement?.Metamodel?.Model,
        ];
        return named.OfType<string>().Where(id => id.Length > 0);
    }
}
