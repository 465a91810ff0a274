using System.Collections;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Nestor.Api.Text;

/// <summary>
/// Writes messages as users see them: snake_case names, short enum names, zeros written out and what does not apply
/// left out.
/// </summary>
public static class MessageWriter
{
    public static string ToJson(IMessage message)
    {
        using var buffer = new MemoryStream();
        using (
            var json = new Utf8JsonWriter(
                buffer,
                new JsonWriterOptions
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        )
        {
            Write(json, message);
        }

        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    public static string ToYaml(IMessage message) => YamlOutput.Document(yaml => Write(yaml, message));

    /// <summary>Every value in a message that is not itself a message or a list, by its path.</summary>
    public static IEnumerable<(string Path, object Value)> Leaves(object value, string path = "") =>
        value switch
        {
            IMessage message when Fields(message).Any() => Fields(message)
                .SelectMany(field => Leaves(field.Value, path.Length == 0 ? field.Name : $"{path}.{field.Name}")),
            IMessage => [(path, "{}")],
            IList list => list.Cast<object>().SelectMany((item, i) => Leaves(item, $"{path}[{i}]")),
            _ => [(path, value)],
        };

    private static IEnumerable<(string Name, object Value)> Fields(IMessage message) =>
        message is Struct free ? free.Fields.Select(pair => (pair.Key, Plain(pair.Value))) : DeclaredFields(message);

    private static object Plain(Value value) =>
        value.KindCase switch
        {
            Value.KindOneofCase.StructValue => value.StructValue,
            Value.KindOneofCase.ListValue => value.ListValue.Values.Select(Plain).ToList(),
            Value.KindOneofCase.NumberValue => value.NumberValue,
            Value.KindOneofCase.BoolValue => value.BoolValue,
            Value.KindOneofCase.StringValue => value.StringValue,
            _ => DBNull.Value,
        };

    /// <summary>Those that apply, with their values as they are written.</summary>
    public static IEnumerable<(string Name, object Value)> DeclaredFields(IMessage message)
    {
        foreach (FieldDescriptor field in message.Descriptor.Fields.InDeclarationOrder())
        {
            object value = field.Accessor.GetValue(message);

            // Callers loop over these lists, so they are there even when empty.
            bool applies =
                field.HasPresence ? field.Accessor.HasValue(message)
                : value is ICollection list
                    ? list.Count > 0 || field.Name is "warnings" or "runs" or "models" or "sets" or "predictions"
                : value is not "" && (value is not System.Enum || Convert.ToInt32(value) != 0);
            if (applies)
            {
                yield return (
                    field.Name,
                    value switch
                    {
                        System.Enum name => name.ShortName(),
                        Timestamp time => time.ToDateTime().ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'"),
                        Value free => Plain(free),
                        IDictionary<string, double> shares => new Struct
                        {
                            Fields = { shares.ToDictionary(share => share.Key, share => Value.ForNumber(share.Value)) },
                        },
                        IList names when field.FieldType == Google.Protobuf.Reflection.FieldType.Enum => names
                            .Cast<System.Enum>()
                            .Select(Wording.ShortName)
                            .ToList(),
                        IList<Value> free => free.Select(Plain).ToList(),
                        IList<CorrelationRow> rows => rows.Select(row => row.Values).ToList(),
                        _ => value,
                    }
                );
            }
        }
    }

    private static void Write(Utf8JsonWriter json, object value)
    {
        switch (value)
        {
            case IMessage message:
                json.WriteStartObject();
                foreach (var (name, field) in Fields(message))
                {
                    json.WritePropertyName(name);
                    Write(json, field);
                }

                json.WriteEndObject();
                break;
            case IList<int> or IList<long> or IList<double>:
                json.WriteRawValue($"[{string.Join(", ", ((IList)value).Cast<object>())}]");
                break;
            case IList list:
                json.WriteStartArray();
                foreach (object item in list)
                {
                    Write(json, item);
                }

                json.WriteEndArray();
                break;
            case string text:
                json.WriteStringValue(text);
                break;
            case double real:
                json.WriteNumberValue(real);
                break;
            case DBNull:
                json.WriteNullValue();
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            default:
                json.WriteNumberValue(Convert.ToDecimal(value));
                break;
        }
    }

    private static void Write(Emitter yaml, object value)
    {
        switch (value)
        {
            case IMessage message:
                var fields = Fields(message).ToList();
                bool brief =
                    (fields.Count <= 3 || message is PositionSpec or UnderlyingSpec or IndexSpec)
                    && fields.All(field => field.Value is not (IMessage or IList));
                yaml.Emit(new MappingStart(default, default, true, brief ? MappingStyle.Flow : MappingStyle.Block));
                foreach (var (name, field) in fields)
                {
                    yaml.Emit(new Scalar(name));
                    Write(yaml, field);
                }

                yaml.Emit(new MappingEnd());
                break;
            case IList list:
                yaml.Emit(
                    new SequenceStart(
                        default,
                        default,
                        true,
                        list is IList<int> or IList<long> or IList<double> or IList<string> { Count: 2 }
                            ? SequenceStyle.Flow
                            : SequenceStyle.Block
                    )
                );
                foreach (object item in list)
                {
                    Write(yaml, item);
                }

                yaml.Emit(new SequenceEnd());
                break;
            case DBNull:
                yaml.EmitText(null);
                break;
            default:
                yaml.EmitText(value is bool ? $"{value}".ToLowerInvariant() : $"{value}");
                break;
        }
    }
}
