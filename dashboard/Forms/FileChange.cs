using Google.Protobuf.Reflection;
using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>Puts an upload into a part of a spec. What told how to read the last file does not hold for this one.</summary>
/// <param name="Part">Its path, such as <c>market.curve</c>.</param>
/// <param name="Before">The text before the change.</param>
public sealed record FileChange(string Part, SpecYaml Before)
{
    /// <summary>The fields that a file takes the place of.</summary>
    private static readonly string[] Listed = ["zero_rates", "rates", "first_age", "positions"];

    /// <summary>Whether the settings are a saved mapping's, and so meant for any extract. Its date is not.</summary>
    public bool KeepsMapping { get; init; }

    /// <summary>Null where nothing was cleared.</summary>
    public string? Notice =>
        Cleared.Length == 0
            ? null
            : $"These were for the last file, and have been cleared: {string.Join("; ", Cleared.Select(PageWords.Label))}.";

    /// <summary>The paths of the settings that were for the last file.</summary>
    public string[] Cleared =>
        [.. (HadSource ? OfLastFile : []).Select(name => $"{Part}.{name}").Concat(Overriding).Where(Before.Has)];

    private string[] OfLastFile => KeepsMapping ? ["as_of"] : SettingsOf(Block);

    private MessageDescriptor Block => PathStep.Of(Part)[^1].Field.MessageType;

    /// <summary>Settings that come before any file are meant for this one, but a listed table's birthday is not.</summary>
    private bool HadSource => Before.Has($"{Part}.file") || Before.Has($"{Part}.nearest_birthday");

    /// <summary>A resolved spec lists a file's rates for each sex, and those would win over a table for both.</summary>
    private IEnumerable<string> Overriding
    {
        get
        {
            const string Table = "mortality.table";
            string[] sexes = Part.EndsWith(Table, StringComparison.Ordinal) ? ["male", "female"] : [];
            return sexes
                .Select(sex => $"{Part[..^Table.Length]}mortality.{sex}")
                .Where(path => Before.Has($"{path}.rates"));
        }
    }

    /// <summary>The fields of a block that hold for one file alone. A back-test can go on with another history.</summary>
    public static string[] SettingsOf(MessageDescriptor block) =>
        block.Name == nameof(LifeTableSpec)
            ? [.. FileSettings.LifeTable, "nearest_birthday"]
            : [.. FileSettings.Of(block).Except(["backtest"])];

    /// <summary>Takes a part's file away, with all that went with it.</summary>
    public static SpecYaml Forget(SpecYaml yaml, string part)
    {
        MessageDescriptor block = PathStep.Of(part)[^1].Field.MessageType;
        IEnumerable<string> ofFile = FileSettings.WithFile(block).Union(SettingsOf(block));
        return yaml.Without(ofFile.Select(name => $"{part}.{name}"));
    }

    public SpecYaml With(Input file) =>
        Before
            .Without([.. Cleared, .. Listed.Select(name => $"{Part}.{name}")])
            .With($"{Part}.file", file.Name)
            .With($"{Part}.sha256", file.Sha256);

    /// <summary>Puts the cleared settings back.</summary>
    public SpecYaml Restore(SpecYaml yaml) => Cleared.Aggregate(yaml, (text, path) => text.WithPartOf(Before, path));
}
