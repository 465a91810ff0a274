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
            var (name, place) = Split(text);
            if (message?.Find(name) is not { } field)
            {
                return [];
            }

            steps.Add(new PathStep(field, place));
            message = field.FieldType == FieldType.Message ? field.MessageType : null;
        }

        return [.. steps];
    }

    /// <summary>One step's name, which may be no field's, and its place if it has one.</summary>
    internal static (string Name, int? Place) Split(string text)
    {
        GroupCollection parts = Form().Match(text).Groups;
        return (parts[1].Value, parts[2].Success ? int.Parse(parts[2].ValueSpan) : null);
    }

    [GeneratedRegex(@"^(.*?)(?:\[([0-9]{1,6})\])?$", RegexOptions.Singleline)]
    private static partial Regex Form();
}
