using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>A key or a value that could be written next.</summary>
public sealed record Suggestion(string Text, bool IsKey, string Help);

/// <summary>Suggests keys and values from the spec's schema. Text that is being typed is seldom YAML, so it only scans.</summary>
public static partial class SpecCompletion
{
    /// <param name="before">The text before the cursor.</param>
    public static Suggestion[] After(string before)
    {
        var (keys, isValue) = Context(before[..^LastWord().Match(before).Length]);
        FieldDescriptor? field = null;
        MessageDescriptor? message = RunSpec.Descriptor;
        foreach (string key in keys)
        {
            field = message?.Find(key);
            message = field is { FieldType: FieldType.Message, IsMap: false } ? field.MessageType : null;
        }

        if (message is not null)
        {
            IEnumerable<FieldDescriptor> offered = message
                .Fields.InDeclarationOrder()
                .Where(each => !isValue || message.ShortChoice(each.Name) is not null);
            return [.. offered.Select(each => new Suggestion(each.Name, IsKey: !isValue, each.Help()))];
        }

        return [.. field?.Choices().Select(choice => new Suggestion(choice, IsKey: false, Help: "")) ?? []];
    }

    /// <summary>The keys that enclose the end of a text, and whether the last one's value comes next on its line.</summary>
    private static (IEnumerable<string> Keys, bool IsValue) Context(string text)
    {
        List<(int Column, string Key)> open = [];

        // For each bracket that is not closed: how many keys enclose it.
        Stack<int> brackets = [];
        int lineStart = 0;
        bool isValue = false;
        void CloseSiblings(int column)
        {
            int kept = brackets.TryPeek(out int enclosing) ? enclosing : open.Count(each => each.Column < column);
            open.RemoveRange(kept, open.Count - kept);
        }

        foreach (Match token in Token().Matches(text))
        {
            isValue = token.Groups["key"].Success;
            if (isValue)
            {
                CloseSiblings(token.Index - lineStart);
                open.Add((token.Index - lineStart, token.Groups["key"].Value));
            }
            else if (token.Value is "{" or "[")
            {
                brackets.Push(open.Count);
            }
            else if (token.Value is "}" or "]" && brackets.Count > 0)
            {
                CloseSiblings(column: 0);
                brackets.Pop();
            }
            else if (token.Value == "\n")
            {
                lineStart = token.Index + 1;
            }
        }

        if (!isValue)
        {
            CloseSiblings(text.Length - lineStart);
        }

        return (open.Select(each => each.Key), isValue);
    }

    [GeneratedRegex(@"\w*\z", RegexOptions.RightToLeft)]
    private static partial Regex LastWord();

    /// <summary>Quoted text and comments are tokens only so that nothing inside them is.</summary>
    [GeneratedRegex("""(?<!\S)#.*|"[^"\n]*"|'[^'\n]*'|\b(?<key>\w+):(?!\S)|[{}\[\],\n]""")]
    private static partial Regex Token();
}
