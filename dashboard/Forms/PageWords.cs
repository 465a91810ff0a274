using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;

namespace Nestor.Dashboard.Forms;

/// <summary>A message names a spec's keys and the command line's commands. A page has labels and pages for those.</summary>
public static partial class PageWords
{
    private static readonly (string Command, string Page)[] Pages =
    [
        ("'nestor models list'", "the Models page"),
        ("'nestor scenarios list'", "the Scenario sets page"),
        ("'nestor runs list'", "the Runs page"),
        ("'nestor calibrate'", "The Calibrate page"),
        ("'nestor models export'", "a model's Export button"),
    ];

    public static string Of(string message)
    {
        string labelled = Path().Replace(message, path => Label(path.Value));
        return Pages.Aggregate(labelled, (text, each) => text.Replace(each.Command, each.Page));
    }

    public static string Of(Fault fault) =>
        fault.Path.Length == 0 || fault.InFile ? Of(fault.Message) : $"{Label(fault.Path)}: {CauseOf(fault)}";

    /// <summary>A fault's message, with labels for the keys of the fields around it and inside it.</summary>
    public static string CauseOf(Fault fault)
    {
        // A fault at no field is in the YAML, whose keys are what it must name.
        if (fault.InFile || PathStep.Of(fault.Path) is not [.., var (field, _)])
        {
            return Of(fault.Message);
        }

        MessageDescriptor[] blocks = field.IsBlock()
            ? [field.MessageType, field.ContainingType]
            : [field.ContainingType];
        bool listsKeys = fault.Message.StartsWith("needs ", StringComparison.Ordinal) && field.IsBlock();
        string Words(Match key)
        {
            string name = key.Groups["key"].Value;
            if (
                blocks.Select(block => block.FindFieldByName(name)).FirstOrDefault(each => each is not null)
                is not { } named
            )
            {
                return key.Value;
            }

            string value = key.Groups["value"].Value;
            if (named.Choices().Contains(value))
            {
                return $"{FieldHelp.Label(name)} set to {value}";
            }

            bool isKey = name.Contains('_') || (listsKeys && named.ContainingType == field.MessageType);
            return isKey ? FieldHelp.Label(name) + key.Value[name.Length..] : key.Value;
        }

        return Key().Replace(Of(fault.Message), Words);
    }

    /// <summary>Such as "Funds 2 › Fee". Text that is no field's path stays as it is.</summary>
    public static string Label(string path)
    {
        static string Words(PathStep step) => $"{FieldHelp.Label(step.Field.Name)} {step.Place + 1}".TrimEnd();
        return PathStep.Of(path) is { Length: > 0 } steps ? string.Join(" › ", steps.Select(Words)) : path;
    }

    /// <summary>Two steps or more, and not inside quotes, which hold a user's own text.</summary>
    [GeneratedRegex(@"(?<![\w.'])[a-z_]+(\[\d+\])?(\.[a-z_0-9]+(\[\d+\])?)+")]
    private static partial Regex Path();

    /// <summary>One word outside quotes, with any value that follows it.</summary>
    [GeneratedRegex(@"(?<![\w.'])(?<key>[a-z][a-z_]*)(?![\w'])(: (?<value>\w+))?")]
    private static partial Regex Key();
}
