using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Nestor.Api.Text;

/// <summary>Changed copies of a YAML tree's nodes, and their text. A node may be shared, so none is changed.</summary>
internal static class NodeEditing
{
    /// <summary>Replaces the first entry that matches, or adds one. Null removes all that match.</summary>
    public static MapNode With(this MapNode map, Func<string?, bool> matches, string name, Node? value)
    {
        int first = map.Entries.FindIndex(entry => matches(entry.Key.Text));
        List<(ScalarNode Key, Node Value)> entries = [.. map.Entries.Where(entry => !matches(entry.Key.Text))];
        if (value is not null)
        {
            ScalarNode key = first < 0 ? new ScalarNode(1, name) : map.Entries[first].Key;
            entries.Insert(first < 0 ? entries.Count : first, (key, value));
        }

        // A block that was empty, or that takes a block, is easier to read on several lines.
        bool staysFlow = map.IsFlow && (first >= 0 || value is null or ScalarNode);
        return map with { Entries = entries, IsFlow = staysFlow };
    }

    /// <summary>Replaces an item, or adds one past the end. Null removes it, and an empty list is null.</summary>
    public static ListNode? With(this ListNode list, int place, Node? value)
    {
        List<Node> items = [.. list.Items.Take(place)];
        if (value is not null)
        {
            items.Add(value);
        }

        items.AddRange(list.Items.Skip(place + 1));
        return items.Count == 0 ? null : list with { Items = items };
    }

    public static string ToYaml(this Node node) => Emitted(node, isFlow: false);

    public static string? OnOneLine(this Node node) =>
        node is ScalarNode scalar ? scalar.Text : Emitted(node, isFlow: true).TrimEnd();

    private static string Emitted(Node node, bool isFlow) => YamlOutput.Document(yaml => Emit(yaml, node, isFlow));

    private static void Emit(Emitter yaml, Node node, bool isFlow)
    {
        switch (node)
        {
            case MapNode map:
                MappingStyle style = isFlow || map.IsFlow ? MappingStyle.Flow : MappingStyle.Block;
                yaml.Emit(new MappingStart(default, default, true, style));
                foreach (var (key, value) in map.Entries)
                {
                    Emit(yaml, key, isFlow);
                    Emit(yaml, value, isFlow);
                }

                yaml.Emit(new MappingEnd());
                break;
            case ListNode list:
                SequenceStyle listStyle = isFlow || list.IsFlow ? SequenceStyle.Flow : SequenceStyle.Block;
                yaml.Emit(new SequenceStart(default, default, true, listStyle));
                list.Items.ForEach(item => Emit(yaml, item, isFlow));
                yaml.Emit(new SequenceEnd());
                break;
            case ScalarNode scalar:
                yaml.EmitText(scalar.Text);
                break;
        }
    }
}
