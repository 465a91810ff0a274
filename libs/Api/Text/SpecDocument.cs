using Nestor.Api.Specs;

namespace Nestor.Api.Text;

/// <summary>A spec as the user wrote it, with all its faults of form and of meaning, each at its line.</summary>
public sealed class SpecDocument
{
    private readonly List<Fault> faults = [];
    private readonly MessageBinder binder;

    public SpecDocument(string text)
    {
        binder = new MessageBinder(faults);

        // Text copied from a web page or a word processor is often indented with no-break spaces.
        if (YamlTree.Read(text.Replace('\u00A0', ' '), faults) is { } root)
        {
            binder.Bind(Spec, root, "");
            faults.AddRange(new ResolvedSpec(Spec).Faults.Where(fault => !Repeats(fault)).Select(Locate));
            faults = [.. faults.OrderBy(fault => fault.Line)];
        }
    }

    public static Fault TooLarge { get; } =
        new("", $"the spec is larger than the limit of {Limits.SpecBytes >> 20} MiB");

    /// <summary>As much as could be read.</summary>
    public RunSpec Spec { get; } = new();

    public IReadOnlyList<Fault> Faults => faults;

    /// <summary>
    /// Gives a fault the line of its field or, for a missing field, of the nearest one that holds it.
    /// </summary>
    public Fault Locate(Fault fault) =>
        fault with
        {
            Line = Enclosing(fault.Path)
                .Where(binder.Lines.ContainsKey)
                .Select(path => binder.Lines[path])
                .FirstOrDefault(1),
        };

    private static IEnumerable<string> Enclosing(string path)
    {
        for (; path.Length > 0; path = path[..Math.Max(path.LastIndexOfAny(['.', '[']), 0)])
        {
            yield return path;
        }

        yield return "";
    }

    /// <summary>Whether the fault only says that something is missing which was given, but unreadably.</summary>
    private bool Repeats(Fault fault) =>
        Enclosing(fault.Path).Any(binder.Unreadable.Contains)
        || (
            fault.Message.StartsWith(Findings.Needs, StringComparison.Ordinal)
            && binder.Unreadable.Any(path =>
                Enclosing(path).ElementAtOrDefault(1) == fault.Path
                && fault.Message.Contains(path[(path.LastIndexOf('.') + 1)..])
            )
        );
}
