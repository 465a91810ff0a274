using Nestor.Api.Specs;

namespace Nestor.Dashboard.Forms;

/// <summary>
/// A spec that is being edited, as text or through the form. The text is what counts: each field's edit rewrites it.
/// </summary>
public sealed class Draft
{
    /// <summary>What was typed into a field that cannot hold it.</summary>
    private readonly Dictionary<string, (string Text, Fault Fault)> refused = [];
    private SpecDocument document = new("");
    private Dictionary<string, object> defaults = [];

    public Draft(string text) => Rewrite(text);

    public event Action? Changed;

    public string Text { get; private set; } = "";

    /// <summary>Rises with each edit through the form, when the text must be shown afresh.</summary>
    public int Rewrites { get; private set; }

    public RunSpec Spec => document.Spec;

    /// <summary>False while the text has something that the form would drop.</summary>
    public bool FitsForm => document.IsWhole || string.IsNullOrWhiteSpace(Text);

    /// <summary>What the server found in a spec that is sound in itself.</summary>
    public IReadOnlyList<Fault> ServerFaults { get; set; } = [];

    public IReadOnlyList<Fault> Faults =>
        [.. refused.Values.Select(entry => entry.Fault), .. document.Faults, .. ServerFaults.Select(document.Locate)];

    public string? FaultAt(string path) =>
        Faults
            .Where(fault => fault.Path == path)
            .Select(fault => char.ToUpperInvariant(fault.Message[0]) + fault.Message[1..])
            .FirstOrDefault();

    /// <summary>The first fault in an item of the list at a path.</summary>
    public string? FaultWithin(string path) =>
        Faults.FirstOrDefault(fault => fault.Path.StartsWith($"{path}[", StringComparison.Ordinal))?.Message;

    public string? RefusedAt(string path) => refused.TryGetValue(path, out var entry) ? entry.Text : null;

    public string? DefaultAt(string path) =>
        defaults.TryGetValue(path, out object? value) ? SpecEditing.Describe(value) : null;

    public void Rewrite(string text)
    {
        refused.Clear();
        Read(text);
    }

    /// <summary>For text that does not come from the box.</summary>
    public void Reset(string text)
    {
        Rewrites++;
        Rewrite(text);
    }

    /// <param name="literal">Whether the text is the value itself, and not YAML for it.</param>
    public void Set(string path, string? text, bool literal = true)
    {
        var (spec, fault) = Spec.With(path, text ?? "", literal);
        if (spec is null)
        {
            refused[path] = (text!, fault! with { Path = path, Line = null });
            Changed?.Invoke();
            return;
        }

        if (path == "hedge.strategy" && spec.Hedge.HasRule() != Spec.Hedge.HasRule())
        {
            // A hedge that is learnt starts as a robust one, and a plain one has no drift.
            spec.Hedge.Drift = spec.Hedge.HasRule() ? HedgeDrift.Robust : HedgeDrift.Unspecified;
        }

        Replace(path, spec);
    }

    /// <summary>For a change that has been made to the spec at a path.</summary>
    public void Replace(string path, RunSpec spec)
    {
        refused
            .Keys.Where(key =>
                key == path
                || key.StartsWith($"{path}.", StringComparison.Ordinal)
                || key.StartsWith($"{path}[", StringComparison.Ordinal)
            )
            .ToList()
            .ForEach(key => refused.Remove(key));
        if (path is "scenarios.count" or "scenarios.file" or "scenarios.set")
        {
            spec.Scenarios?.ForgetFile();
        }

        foreach (
            LifeTableSpec table in spec.Mortalities()
                .SelectMany(each => each.Mortality.Tables())
                .Select(each => each.Table)
                .Where(table => !table.HasFile)
        )
        {
            table.ClearSha256();
        }

        Rewrites++;
        Read(MessageWriter.ToYaml(spec));
    }

    private void Read(string text)
    {
        Text = text;
        document = new SpecDocument(text);
        ServerFaults = [];
        defaults = MessageWriter
            .Leaves(new ResolvedSpec(new RunSpec(Spec) { Study = null }).Spec)
            .Where(leaf => !leaf.Path.StartsWith("market.", StringComparison.Ordinal))
            .ToDictionary();
        Changed?.Invoke();
    }
}
