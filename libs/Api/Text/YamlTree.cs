using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Nestor.Api.Text;

/// <param name="Size">Nodes in this one and below it, with aliases expanded.</param>
internal abstract record Node(int Line, int Size)
{
    /// <summary>Whether a list or a map is written in brackets.</summary>
    public bool IsFlow { get; init; }
}

/// <param name="Text">Null for YAML's null.</param>
internal sealed record ScalarNode(int Line, string? Text) : Node(Line, 1)
{
    /// <summary>Where its characters start and end, if it was read from a text.</summary>
    public (int Start, int End)? Place { get; init; }
}

internal sealed record ListNode(int Line, List<Node> Items) : Node(Line, 1 + Items.Sum(item => item.Size));

/// <summary>Keeps repeated keys, so that they can be reported.</summary>
internal sealed record MapNode(int Line, List<(ScalarNode Key, Node Value)> Entries)
    : Node(Line, 1 + Entries.Sum(entry => 1 + entry.Value.Size));

/// <summary>
/// Reads YAML, and so JSON, into a tree with line numbers, within the <see cref="Limits"/> of a spec.
/// </summary>
internal sealed class YamlTree
{
    private readonly Parser parser;
    private readonly Dictionary<AnchorName, Node> anchors = [];
    private int nodes;

    private YamlTree(string text) => parser = new Parser(new StringReader(text));

    /// <summary>Null, with a fault, when the text is not one YAML document.</summary>
    public static Node? Read(string text, List<Fault> faults)
    {
        var tree = new YamlTree(text);
        try
        {
            return tree.ReadDocument();
        }
        catch (Refusal refusal)
        {
            faults.Add(new Fault("", refusal.Message, refusal.Line));
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException)
        {
            // The scanner throws InvalidOperationException, with no position, at some unclosed brackets.
            var yaml = error as YamlException;
            int line = (int)(yaml?.Start.Line ?? tree.parser.Current?.End.Line ?? 1);
            string cause = Wording.Printable(yaml?.Message ?? "A bracket or quote is not closed.");

            // The scanner blames a tab on the start of the block or value that it interrupts.
            int tabbed = Array.FindIndex(text.Split('\n'), row => row.TrimStart(' ').StartsWith('\t')) + 1;
            faults.Add(
                tabbed > 0 && !text.TrimStart().StartsWith('{')
                    ? new Fault("", "this is not valid YAML. Indent with spaces, not tabs.", tabbed)
                    : new Fault("", $"this is not valid YAML or JSON. {cause}", line)
            );
        }

        return null;
    }

    private Node ReadDocument()
    {
        parser.Consume<StreamStart>();
        Node? root = null;
        while (parser.TryConsume<DocumentStart>(out DocumentStart? start))
        {
            if (ReadNode(1) is not ScalarNode { Text: null } and var node)
            {
                if (root is not null)
                {
                    throw new Refusal(start, "a second document starts here; a file holds one spec");
                }

                root = node;
            }

            parser.Consume<DocumentEnd>();
        }

        return root ?? throw new Refusal(null, "the spec is empty");
    }

    private Node ReadNode(int depth)
    {
        ParsingEvent start = parser.Consume<ParsingEvent>();
        if (depth > Limits.SpecDepth)
        {
            throw new Refusal(start, $"nested deeper than the limit of {Limits.SpecDepth} levels");
        }

        int line = (int)start.Start.Line;
        Node node = start switch
        {
            AnchorAlias alias => anchors.GetValueOrDefault(alias.Value)
                ?? throw new Refusal(
                    start,
                    $"the alias *{Wording.Clip(alias.Value.Value)} has no complete anchor before it"
                ),
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => new ScalarNode(
                line,
                null
            ),
            Scalar scalar => new ScalarNode(line, scalar.Value)
            {
                Place = ((int)scalar.Start.Index, (int)scalar.End.Index),
            },
            SequenceStart list => ReadList(line, depth) with { IsFlow = list.Style == SequenceStyle.Flow },
            _ => ReadMap(line, depth) with { IsFlow = start is MappingStart { Style: MappingStyle.Flow } },
        };
        if ((nodes += start is AnchorAlias ? node.Size : 1) > Limits.SpecNodes)
        {
            throw new Refusal(
                start,
                $"more than the limit of {Limits.SpecNodes:N0} keys and values, with aliases expanded"
            );
        }

        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            anchors[anchored.Anchor] = node;
        }

        return node;
    }

    private ListNode ReadList(int line, int depth)
    {
        List<Node> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode(depth + 1));
        }

        return new ListNode(line, items);
    }

    private MapNode ReadMap(int line, int depth)
    {
        List<(ScalarNode Key, Node Value)> entries = [];
        List<(ScalarNode Key, Node Value)> merged = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            ParsingEvent? at = parser.Current;
            ScalarNode key =
                ReadNode(depth + 1) as ScalarNode
                ?? throw new Refusal(at, "a key must be a name; is a closing brace missing before here?");
            Node value = ReadNode(depth + 1);
            if (
                key.Text == "<<"
                && (value is ListNode list ? list.Items : [value]) is var sources
                && sources.All(source => source is MapNode)
            )
            {
                merged.AddRange(sources.SelectMany(source => ((MapNode)source).Entries));
            }
            else
            {
                entries.Add((key, value));
            }
        }

        HashSet<string?> given = [.. entries.Select(entry => entry.Key.Text)];
        return new MapNode(line, [.. entries, .. merged.Where(entry => given.Add(entry.Key.Text))]);
    }

    private sealed class Refusal(ParsingEvent? at, string message) : Exception(message)
    {
        public int Line => (int)(at?.Start.Line ?? 1);
    }
}
