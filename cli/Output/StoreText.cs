using Nestor.Api.Text;
using Nestor.Hosting.Storage;

namespace Nestor.Cli.Output;

/// <summary>What was copied or deleted, as people read it in a terminal.</summary>
internal static class StoreText
{
    private static readonly (string Prefix, string Noun)[] Kinds =
    [
        (RecordKeys.Runs, "run"),
        (RecordKeys.Models, "model"),
        (RecordKeys.ScenarioSets, "scenario set"),
        (RecordKeys.Mappings, "mapping"),
    ];

    /// <summary>Such as "3 runs, 1 model".</summary>
    public static string Counts(IEnumerable<string> keys)
    {
        ILookup<string, string> byKind = keys.ToLookup(RecordKeys.PrefixOf);
        IEnumerable<string> counts = Kinds
            .Where(kind => byKind.Contains(kind.Prefix))
            .Select(kind => Outlines.Count(byKind[kind.Prefix].Count(), kind.Noun));
        return string.Join(", ", counts.DefaultIfEmpty("nothing"));
    }

    public static string Pruned(PruneRequest request, PruneResponse gone)
    {
        string models = request.Models ? $" and {Outlines.Count(gone.Models.Count, "model")}" : "";
        string verb = request.DryRun ? "This would delete" : "Deleted";
        string why =
            gone.Runs.Count > 0 ? "" : " A run stays if it, or any run of its study, is newer, pinned or in use.";
        return TextLayout.Sections(
            gone.Runs.Count > 0 ? [RunText.List([.. gone.Runs])] : [],
            gone.Models.Select(id => $"Model {id}"),
            [$"{verb} {Outlines.Count(gone.Runs.Count, "run")}{models}.{why}"]
        );
    }
}
