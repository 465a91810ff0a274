using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>
/// A spec's text, read and changed by the paths of its fields, such as <c>funds[1].fee</c>. It holds what was
/// written, right or wrong, so a change to one field loses nothing in another.
/// </summary>
public sealed class SpecYaml
{
    /// <summary>Null where the text is not keys and values in YAML.</summary>
    private readonly MapNode? root;

    public SpecYaml(string text)
    {
        Text = text;
        root = string.IsNullOrWhiteSpace(text)
            ? new MapNode(1, [])
            : YamlTree.Read(text.Replace('\u00A0', ' '), []) as MapNode;
    }

    public string Text { get; }

    /// <summary>Whether its fields can be found and changed.</summary>
    public bool IsReadable => root is not null;

    public bool Has(string path) => NodeAt(path) is not null;

    /// <summary>What is written at a path, on one line. Null where nothing is.</summary>
    public string? TextAt(string path) => NodeAt(path)?.OnOneLine();

    /// <summary>Those of a list of names, which may be one name with no brackets.</summary>
    public string[] NamesAt(string path) =>
        NodeAt(path) switch
        {
            ListNode list => [.. list.Items.Select(item => item.OnOneLine() ?? "")],
            ScalarNode { Text: { } only } => [only],
            _ => [],
        };

    /// <summary>The names in a map of shares, each with what is written for it.</summary>
    public IEnumerable<(string Name, string? Text)> SharesAt(string path) =>
        (NodeAt(path) as MapNode)?.Entries.Select(entry => (entry.Key.Text ?? "", entry.Value.OnOneLine())) ?? [];

    /// <summary>The text is the value itself. Blank text removes the field.</summary>
    public SpecYaml With(string path, string? text) => Put(path, Scalar(text));

    public SpecYaml Without(params IEnumerable<string> paths) =>
        paths.Aggregate(this, (yaml, path) => yaml.Has(path) ? yaml.Put(path, null) : yaml);

    /// <summary>Text that is not YAML is kept as it is, for the rules to refuse.</summary>
    public SpecYaml WithYaml(string path, string? yaml) =>
        Put(path, string.IsNullOrWhiteSpace(yaml) ? null : YamlTree.Read(yaml, []) ?? Scalar(yaml));

    /// <summary>Any characters may be in a name.</summary>
    public SpecYaml WithNames(string path, IReadOnlyList<string> names) =>
        Put(
            path,
            names.Count == 0
                ? null
                : new ListNode(1, [.. names.Select(name => new ScalarNode(1, name))]) { IsFlow = true }
        );

    /// <summary>Blank text removes the name from the map.</summary>
    public SpecYaml WithShare(string path, string name, string? text)
    {
        MapNode shares = NodeAt(path) as MapNode ?? new MapNode(1, []) { IsFlow = true };
        MapNode changed = shares.With(key => key == name, name, Scalar(text));
        return Put(path, changed.Entries.Count == 0 ? null : changed);
    }

    /// <summary>Takes what another text has at a path.</summary>
    public SpecYaml WithPartOf(SpecYaml other, string path) =>
        other.NodeAt(path) is { } part ? Put(path, part) : Without(path);

    private static ScalarNode? Scalar(string? text) => string.IsNullOrWhiteSpace(text) ? null : new ScalarNode(1, text);

    /// <summary>A block as keys and values, whichever of its short forms it is written in.</summary>
    private static MapNode Expanded(Node? node, MessageDescriptor message)
    {
        if (node is ListNode && message == CorrelationRow.Descriptor)
        {
            return new MapNode(1, [(new ScalarNode(1, "values"), node)]);
        }

        if (node is ScalarNode { Text: { } word } && message.ShortChoice(word) is { } choice)
        {
            return new MapNode(1, [(new ScalarNode(1, choice.Name), new MapNode(1, []))]);
        }

        return node as MapNode ?? new MapNode(1, []);
    }

    private static Node? Child(MapNode block, FieldDescriptor field) =>
        block.Entries.FirstOrDefault(entry => field.ContainingType.Find(entry.Key.Text) == field).Value;

    /// <summary>A copy of a block with a value put at some steps below it. Null removes what is there.</summary>
    private static MapNode Changed(Node? node, ReadOnlySpan<PathStep> steps, Node? value)
    {
        var (field, place) = steps[0];
        MapNode block = Expanded(node, field.ContainingType);
        Node? held = Child(block, field);
        Node? target = place is { } item ? (held as ListNode)?.Items.ElementAtOrDefault(item) : held;
        Node? changed = steps.Length == 1 ? value : Changed(target, steps[1..], value);
        if (place is not null)
        {
            changed = (held as ListNode ?? new ListNode(1, [])).With(place.Value, changed);
        }

        if (changed is not null && field.RealContainingOneof is { } choice)
        {
            bool IsRival(string? key) =>
                field.ContainingType.Find(key) is { } other && other != field && other.RealContainingOneof == choice;
            block = block with { Entries = [.. block.Entries.Where(entry => !IsRival(entry.Key.Text))] };
        }

        return block.With(key => field.ContainingType.Find(key) == field, field.Name, changed);
    }

    /// <summary>Null unless a text means the same as one that was written afresh.</summary>
    private static SpecYaml? IfSame(string text, string rewritten)
    {
        var yaml = new SpecYaml(text);
        return yaml.root?.ToYaml() == rewritten ? yaml : null;
    }

    private Node? NodeAt(string path)
    {
        PathStep[] steps = PathStep.Of(path);
        Node? node = steps.Length == 0 ? null : root;
        foreach (var (field, place) in steps)
        {
            node = Child(Expanded(node, field.ContainingType), field);
            if (place is { } item)
            {
                node = (node as ListNode)?.Items.ElementAtOrDefault(item);
            }
        }

        return node;
    }

    private SpecYaml Put(string path, Node? value)
    {
        // The form is locked while the text cannot be read, but an edit may already have been on its way.
        if (root is null)
        {
            return this;
        }

        PathStep[] steps = PathStep.Of(path);
        if (steps.Length == 0)
        {
            throw new ArgumentException($"A spec has no field {path}.", nameof(path));
        }

        if (value is null && !Has(path))
        {
            return this;
        }

        MapNode edited = Changed(root, steps, value);
        string rewritten = edited.ToYaml();
        return Spliced(path, value, rewritten)
            ?? IfSame(YamlComments.Carry(Text, root, edited, rewritten), rewritten)
            ?? new SpecYaml(rewritten);
    }

    /// <summary>
    /// One value written over another keeps the text's comments and layout. Null where that would not mean the same
    /// as the rewritten text, as when an alias shares the value.
    /// </summary>
    private SpecYaml? Spliced(string path, Node? value, string rewritten)
    {
        if (value is not ScalarNode { Text: { } text } || NodeAt(path) is not ScalarNode { Place: var (start, end) })
        {
            return null;
        }

        return IfSame(Text[..start] + text + Text[end..], rewritten);
    }
}
