using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Nestor.Dashboard.Forms;

namespace Nestor.Dashboard.Reports;

/// <summary>A resolved spec's settings, each with its unit and meaning.</summary>
internal static class Assumptions
{
    /// <summary>A longer list is left to the spec at the report's end.</summary>
    private const int MostItems = 12;

    public static IEnumerable<(string Part, string Name, string Value, string Meaning)> Of(RunSpec spec)
    {
        HashSet<FieldDescriptor> explained = [];
        return Rows(spec, "");

        IEnumerable<(string, string, string, string)> Rows(IMessage message, string prefix) =>
            MessageWriter
                .DeclaredFields(message)
                .SelectMany(each =>
                {
                    FieldDescriptor field = message.Descriptor.FindFieldByName(each.Name);
                    string path = prefix + each.Name;
                    IEnumerable<(string, string, string, string)> Row(string value) =>
                        [
                            (
                                prefix.TrimEnd('.'),
                                FieldHelp.Label(each.Name),
                                value,
                                explained.Add(field) ? field.Help() : ""
                            ),
                        ];
                    return each.Value switch
                    {
                        IList { Count: > MostItems } list => Row($"{list.Count:N0} items"),
                        _ when field.FieldType == FieldType.Message
                                && (
                                    field.MessageType.File.Package != RunSpec.Descriptor.File.Package
                                    || field.MessageType == CorrelationRow.Descriptor
                                ) => Row("see the spec below"),
                        IMessage part => MessageWriter.DeclaredFields(part).Any()
                            ? Rows(part, $"{path}.")
                            : Row("chosen"),
                        IList parts when field.FieldType == FieldType.Message => parts
                            .Cast<IMessage>()
                            .SelectMany((part, i) => Rows(part, $"{path}[{i}].")),
                        IList list => Row($"{string.Join(", ", list.Cast<object>())} {field.Unit(spec)}"),
                        bool on => Row(on ? "yes" : "no"),
                        _ => Row(WithUnit($"{each.Value}", field.Unit(spec))),
                    };
                });
    }

    private static string WithUnit(string value, string? unit)
    {
        string? shown = unit switch
        {
            "0 to 1" or "share" or "currency" => null,
            "years" or "months" or "paths" when value == "1" => unit[..^1],
            _ => unit,
        };
        return $"{value} {shown}";
    }
}
