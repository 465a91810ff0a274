namespace Nestor.Api.Text;

/// <summary>Changes one field of a spec, from text as a form has it.</summary>
public static class SpecEditing
{
    /// <summary>
    /// Returns the changed copy, or the fault that keeps the text from being put there. Empty text removes the field.
    /// </summary>
    /// <param name="literal">Whether the text is the value itself, and not YAML for it.</param>
    public static (RunSpec? Spec, Fault? Fault) With(this RunSpec spec, string path, string text, bool literal)
    {
        List<Fault> faults = [];
        RunSpec copy = spec.Clone();
        if (
            (
                string.IsNullOrWhiteSpace(text) ? new ScalarNode(1, null)
                : literal ? new ScalarNode(1, text)
                : YamlTree.Read(text, faults)
            ) is
            { } node
        )
        {
            new MessageBinder(faults).Replace(copy, path, node);
        }

        return faults is [var fault, ..] ? (null, fault) : (copy, null);
    }

    /// <summary>Sets a field of a part of a spec from plain text. Returns the fault, if there is one.</summary>
    public static Fault? Set(this Google.Protobuf.IMessage message, string path, string text)
    {
        List<Fault> faults = [];
        new MessageBinder(faults).Replace(message, path, new ScalarNode(1, text));
        return faults.FirstOrDefault();
    }

    /// <summary>A value of a spec's field, on one line.</summary>
    public static string Describe(object value) =>
        value switch
        {
            Google.Protobuf.WellKnownTypes.Value free => free.Describe(),
            IDictionary<string, double> shares =>
                $"{{{string.Join(", ", shares.Select(share => $"{share.Key}: {share.Value}"))}}}",
            System.Collections.IList list => $"[{string.Join(", ", list.Cast<object>().Select(Describe))}]",
            bool flag => flag ? "true" : "false",
            Enum name => name.ShortName(),
            _ => $"{value}",
        };
}
