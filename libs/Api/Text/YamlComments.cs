using YamlDotNet.Core;
using YamlDotNet.Core.Tokens;

namespace Nestor.Api.Text;

/// <summary>Carries a text's comments over to the text of an edited tree. Each comment follows its key.</summary>
internal static class YamlComments
{
    /// <summary>The comments of a key that the edit removed go with it, but those that head the text stay.</summary>
    /// <param name="edited">It shares the keys that it kept with <paramref name="original"/>.</param>
    public static string Carry(string text, Node original, Node edited, string rewritten)
    {
        Comment[] comments = [.. CommentsOf(text)];
        if (comments.Length == 0 || YamlTree.Read(rewritten, []) is not { } reread)
        {
            return rewritten;
        }

        var newLines = new Dictionary<ScalarNode, int>(ReferenceEqualityComparer.Instance);
        foreach (var (key, rereadKey) in Keys(edited).Zip(Keys(reread)))
        {
            newLines.TryAdd(key, rereadKey.Line);
        }

        ScalarNode[] keys = [.. Keys(original).OrderBy(key => key.Line)];
        string[] lines = rewritten.Split('\n');
        List<string> heading = [];
        List<(int Line, string Text)> above = [];
        foreach (Comment comment in comments)
        {
            string written = $"# {comment.Value}".TrimEnd();
            ScalarNode? owner = keys.FirstOrDefault(key => key.Line >= comment.Start.Line);
            if (!comment.IsInline && ReferenceEquals(owner, keys.FirstOrDefault()))
            {
                heading.Add(written);
            }
            else if (owner is null)
            {
                above.Add((lines.Length, written));
            }
            else if (newLines.TryGetValue(owner, out int line) && owner.Line == comment.Start.Line)
            {
                lines[line - 1] = $"{lines[line - 1].TrimEnd()}  {written}";
            }
            else if (line > 0)
            {
                above.Add((line, written));
            }
        }

        ILookup<int, string> byLine = above.ToLookup(each => each.Line, each => each.Text);
        IEnumerable<string> WithComments(string line, int place)
        {
            string indent = new(' ', line.Length - line.TrimStart().Length);
            return byLine[place + 1].Select(comment => indent + comment).Append(line);
        }

        return string.Join('\n', heading.Concat(lines.SelectMany(WithComments)));
    }

    private static IEnumerable<Comment> CommentsOf(string text)
    {
        var scanner = new Scanner(new StringReader(text), skipComments: false);
        while (scanner.MoveNext())
        {
            if (scanner.Current is Comment comment)
            {
                yield return comment;
            }
        }
    }

    /// <summary>In the order in which they are written.</summary>
    private static IEnumerable<ScalarNode> Keys(Node node) =>
        node switch
        {
            MapNode map => map.Entries.SelectMany(entry => Keys(entry.Value).Prepend(entry.Key)),
            ListNode list => list.Items.SelectMany(Keys),
            _ => [],
        };
}
