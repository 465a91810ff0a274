namespace Nestor.Dashboard.Runs;

/// <summary>Sets some runs' specs side by side, as their users wrote them.</summary>
internal static class SpecDifferences
{
    private const string Absent = "–";

    /// <summary>Each field that any of them gives, with its value in each. One that is left out shows its default.</summary>
    public static IEnumerable<(string Path, string[] Values)> Of(IReadOnlyList<GetRunResponse> runs)
    {
        Dictionary<string, string>[] written =
        [
            .. runs.Select(each => Settings(each.WrittenSpec ?? each.Run.Spec, each.Run.Spec)),
        ];
        Dictionary<string, string>[] resolved = [.. runs.Select(each => Settings(each.Run.Spec, each.Run.Spec))];
        string ValueOf(string path, int run)
        {
            // A resolved market is in other units than the written ones.
            bool hasDefault = !path.StartsWith("market.", StringComparison.Ordinal);
            return written[run].GetValueOrDefault(path)
                ?? (hasDefault ? resolved[run].GetValueOrDefault(path) : null)
                ?? Absent;
        }

        return written
            .SelectMany(spec => spec.Keys)
            .Distinct()
            .Where(path => path != "name")
            .GroupBy(path => path.Split('.')[0])
            .SelectMany(block => block)
            .Select(path => (path, Enumerable.Range(0, runs.Count).Select(run => ValueOf(path, run)).ToArray()));
    }

    /// <summary>The procedure's kind is a setting of its own, so that what two kinds share is side by side.</summary>
    private static Dictionary<string, string> Settings(RunSpec spec, RunSpec resolved)
    {
        string kind = resolved.Procedure?.KindCase.ShortName() ?? Absent;
        return MessageWriter
            .Leaves(spec)
            .Where(leaf => leaf.Path != "procedure" && leaf.Path != $"procedure.{kind}")
            .Select(leaf => (leaf.Path.Replace($"procedure.{kind}.", "procedure."), SpecEditing.Describe(leaf.Value)))
            .Prepend(("procedure", kind))
            .ToDictionary();
    }
}
