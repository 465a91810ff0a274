using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>One step of the path to a spec's field, such as <c>funds[1]</c> in <c>funds[1].fee</c>.</summary>
/// <param name="Place">In a list, from 0.</param>
public readonly partial record struct PathStep(FieldDescriptor Field, int? Place)
{
    /// <summary>Empty unless every step names a field.</summary>
    public static PathStep[] Of(string path)
    {
        List<PathStep> steps = [];
        MessageDescriptor? message = RunSpec.Descriptor;
        foreach (string text in path.Split('.'))
        {
            Match step = Form().Match(text);
            if (!step.Success || message?.Find(step.Groups[1].Value) is not { } field)
            {
                return [];
            }

            steps.Add(new PathStep(field, step.Groups[2].Success ? int.Parse(step.Groups[2].ValueSpan) : null));
            message = field.FieldType == FieldType.Message ? field.MessageType : null;
        }

        return [.. steps];
    }

    [GeneratedRegex(@"^(\w+)(?:\[([0-9]{1,6})\])?$")]
    private static partial Regex Form();
}
