namespace Nestor.Api.Text;

/// <summary>A field's value to and from plain text.</summary>
public static class SpecEditing
{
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
