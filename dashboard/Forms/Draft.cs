using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>
/// A spec that is being edited. Its text is its only state: the form shows the text and edits it, and a run is read
/// from it. So an entry that is refused stays, with its fault, and what starts is what the screen shows.
/// </summary>
public sealed class Draft
{
    private SpecDocument document = new("");
    private Dictionary<string, object> defaults = [];
    private int uploads;

    public Draft(string text) => Rewrite(text);

    public event Action? Changed;

    public SpecYaml Yaml { get; private set; } = new("");

    public string Text => Yaml.Text;

    /// <summary>As much of the text as could be read. It is not to be changed.</summary>
    public RunSpec Spec => document.Spec;

    /// <summary>What the server found in a spec that is sound in itself.</summary>
    public IReadOnlyList<Fault> ServerFaults { get; set; } = [];

    public IReadOnlyList<Fault> Faults => [.. document.Faults, .. ServerFaults.Select(document.Locate)];

    /// <summary>The last upload to each part of the spec, by its path, with the settings that it cleared.</summary>
    public Dictionary<string, FileChange> FileChanges { get; } = [];

    public bool IsUploading => uploads > 0;

    public bool CanStart => Faults.Count == 0 && !IsUploading;

    /// <summary>The first fault of a field, or of an item of its list.</summary>
    public string? FaultAt(string path) =>
        Sentence(Faults.FirstOrDefault(fault => fault.Path == path || IsItemOf(path, fault.Path)));

    /// <summary>The first fault of a field or of anything inside it.</summary>
    public string? FaultWithin(string path) => Sentence(Faults.FirstOrDefault(fault => fault.IsWithin(path)));

    public string? DefaultAt(string path) =>
        defaults.TryGetValue(path, out object? value) ? SpecEditing.Describe(value) : null;

    public void Rewrite(string text) => Read(new SpecYaml(text));

    public void Edit(Func<SpecYaml, SpecYaml> change) => Read(change(Yaml));

    /// <summary>The text is the value itself, and blank text removes the field.</summary>
    public void Set(string path, string? text) => Edit(yaml => KnockOnEdits.After(path, Spec, yaml.With(path, text)));

    /// <summary>The same for a list or a block.</summary>
    public void SetYaml(string path, string? text) =>
        Edit(yaml => KnockOnEdits.After(path, Spec, yaml.WithYaml(path, text)));

    /// <summary>Until an upload ends, the text still names the file before it.</summary>
    public void NoteUpload(bool isRunning)
    {
        uploads += isRunning ? 1 : -1;
        Changed?.Invoke();
    }

    private static bool IsItemOf(string list, string path) =>
        path.StartsWith($"{list}[", StringComparison.Ordinal) && path.IndexOf(']', list.Length) == path.Length - 1;

    private static string? Sentence(Fault? fault) =>
        fault is null ? null : Wording.Capitalised(PageWords.CauseOf(fault));

    private void Read(SpecYaml yaml)
    {
        Yaml = yaml;
        document = new SpecDocument(yaml.Text);
        ServerFaults = [];
        defaults = MessageWriter
            .Leaves(new ResolvedSpec(new RunSpec(Spec) { Study = null }).Spec)
            .Where(leaf => !leaf.Path.StartsWith("market.", StringComparison.Ordinal))
            .ToDictionary();
        Changed?.Invoke();
    }
}
