using System.Text.RegularExpressions;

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
        fault.Path.Length == 0 || fault.InFile ? Of(fault.Message) : $"{Label(fault.Path)}: {Of(fault.Message)}";

    /// <summary>Such as "Funds 2 › Fee". Text that is no field's path stays as it is.</summary>
    public static string Label(string path)
    {
        static string Words(PathStep step) => $"{FieldHelp.Label(step.Field.Name)} {step.Place + 1}".TrimEnd();
        return PathStep.Of(path) is { Length: > 0 } steps ? string.Join(" › ", steps.Select(Words)) : path;
    }

    /// <summary>Two steps or more, and not inside quotes, which hold a user's own text.</summary>
    [GeneratedRegex(@"(?<![\w.'])[a-z_]+(\[\d+\])?(\.[a-z_0-9]+(\[\d+\])?)+")]
    private static partial Regex Path();
}
