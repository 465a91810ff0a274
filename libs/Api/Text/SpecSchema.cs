using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;

namespace Nestor.Api.Text;

/// <summary>
/// The JSON Schema of a spec's text form. It knows names and types; the rules between fields are checked when a spec is
/// read.
/// </summary>
public static class SpecSchema
{
    public static string ToJson()
    {
        JsonObject definitions = [];
        JsonObject root = Fields(RunSpec.Descriptor, definitions);
        root.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        root.Insert(1, "title", "Nestor run spec");
        root["definitions"] = definitions;
        return root.ToJsonString(
            new JsonSerializerOptions
            {
                WriteIndented = true,
                NewLine = "\n",
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        );
    }

    private static JsonObject Fields(MessageDescriptor message, JsonObject definitions)
    {
        JsonObject properties = [];
        foreach (FieldDescriptor field in message.Fields.InDeclarationOrder())
        {
            JsonObject item = Item(field.IsMap ? field.MessageType.FindFieldByName("value") : field, definitions);
            JsonObject schema = field switch
            {
                { IsMap: true } => new() { ["type"] = "object", ["additionalProperties"] = item },
                { IsRepeated: true } => new() { ["type"] = "array", ["items"] = item },
                _ => item,
            };
            if (field is { IsRepeated: true, FieldType: FieldType.String })
            {
                // One name needs no brackets.
                schema["type"] = new JsonArray("array", "string", "number");
            }

            if (field.Help() is { Length: > 0 } help)
            {
                schema["description"] = help;
            }

            properties[field.Name] = schema;
        }

        return new()
        {
            ["type"] = new JsonArray("object", "null"),
            ["additionalProperties"] = false,
            ["properties"] = properties,
        };
    }

    private static JsonObject Item(FieldDescriptor field, JsonObject definitions) =>
        field.FieldType switch
        {
            FieldType.Message when field.MessageType == Google.Protobuf.WellKnownTypes.Value.Descriptor => [],
            FieldType.Message when field.MessageType == CorrelationRow.Descriptor => new()
            {
                ["type"] = "array",
                ["items"] = new JsonObject { ["type"] = "number" },
            },
            FieldType.Message => Message(field.MessageType, definitions),
            FieldType.Enum => Words(field.EnumType.Values.Skip(1).Select(Wording.ShortName)),
            FieldType.Bool => new() { ["type"] = "boolean" },

            // YAML reads a name such as 2024 as a number, and some of its readers take 1e6 for text.
            FieldType.String => new() { ["type"] = new JsonArray("string", "number") },
            _ => new()
            {
                ["type"] = new JsonArray(field.FieldType == FieldType.Double ? "number" : "integer", "string"),
                ["pattern"] = "^[-+0-9._eE ,'’]+%?$",
            },
        };

    /// <summary>A choice that needs no settings may be its name alone, as in <c>procedure: exact</c>.</summary>
    private static JsonObject Message(MessageDescriptor message, JsonObject definitions)
    {
        if (definitions.TryAdd(message.Name, null))
        {
            definitions[message.Name] = Fields(message, definitions);
        }

        string[] choices =
        [
            .. message
                .Fields.InDeclarationOrder()
                .Where(field => field is { FieldType: FieldType.Message, RealContainingOneof: not null })
                .Select(field => field.Name),
        ];
        var reference = new JsonObject { ["$ref"] = $"#/definitions/{message.Name}" };
        return choices.Length == 0 ? reference : new() { ["anyOf"] = new JsonArray(reference, Words(choices)) };
    }

    private static JsonObject Words(IEnumerable<string> words) =>
        new() { ["type"] = "string", ["enum"] = new JsonArray([.. words.Select(word => JsonValue.Create(word))]) };
}
