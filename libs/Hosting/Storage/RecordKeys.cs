namespace Nestor.Hosting.Storage;

/// <summary>The prefixes of the records that hold users' work. Every other record can be made again.</summary>
public static class RecordKeys
{
    public const string Runs = "runs.";
    public const string Models = "models.";
    public const string ScenarioSets = "scenario-sets.";
    public const string Mappings = "book-mappings.";

    public static string[] OfUsers { get; } = [Runs, Models, ScenarioSets, Mappings];

    public static string PrefixOf(string key) => key[..(key.IndexOf('.') + 1)];

    public static bool IsOfUsers(string key) => OfUsers.Contains(PrefixOf(key));

    /// <summary>As a user knows it, such as "run 3f2a9c1b7d40".</summary>
    public static string Describe(this Entry entry) =>
        PrefixOf(entry.Key) switch
        {
            Runs => $"run {entry.Key[Runs.Length..]}",
            Models => $"model {entry.Key[Models.Length..]}",
            ScenarioSets => $"scenario set {Envelope.Unpack<NamedScenarioSet>(entry.Value).Name}",
            Mappings => $"mapping {Envelope.Unpack<BookMapping>(entry.Value).Name}",
            _ => $"record {entry.Key}",
        };
}
