using System.Globalization;
using Google.Protobuf.WellKnownTypes;

namespace Nestor.Api.Text;

/// <summary>A study's swept values, which have no type until they are put at their field.</summary>
internal static class FreeValues
{
    public static Value From(Node node) =>
        node switch
        {
            ScalarNode { Text: "true" or "false" } flag => Value.ForBool(flag.Text == "true"),
            ScalarNode { Text: { } text } => double.TryParse(text, NumberStyles.Float, null, out double number)
            && double.IsFinite(number)
            && Write(number) == text
                ? Value.ForNumber(number)
                : Value.ForString(text),
            ListNode list => Value.ForList([.. list.Items.Select(From)]),
            MapNode map when map.Entries.DistinctBy(entry => entry.Key.Text).Count() == map.Entries.Count =>
                Value.ForStruct(
                    new Struct
                    {
                        Fields =
                        {
                            map.Entries.ToDictionary(entry => entry.Key.Text ?? "null", entry => From(entry.Value)),
                        },
                    }
                ),

            // No field takes this, so the repeat is reported once the value is used.
            MapNode => Value.ForString("a value with a repeated key"),
            _ => Value.ForNull(),
        };

    public static Node ToNode(this Value value) =>
        value.KindCase switch
        {
            Value.KindOneofCase.ListValue => new ListNode(1, [.. value.ListValue.Values.Select(ToNode)]),
            Value.KindOneofCase.StructValue => new MapNode(
                1,
                [.. value.StructValue.Fields.Select(pair => (new ScalarNode(1, pair.Key), pair.Value.ToNode()))]
            ),
            Value.KindOneofCase.NullValue or Value.KindOneofCase.None => new ScalarNode(1, null),
            _ => new ScalarNode(1, value.Describe()),
        };

    /// <summary>On one line, as YAML would have it. A file's hash is left out.</summary>
    public static string Describe(this Value value) =>
        value.KindCase switch
        {
            Value.KindOneofCase.ListValue => $"[{string.Join(", ", value.ListValue.Values.Select(Describe))}]",
            Value.KindOneofCase.StructValue => Describe(value.StructValue),
            Value.KindOneofCase.NumberValue => Write(value.NumberValue),
            Value.KindOneofCase.BoolValue => value.BoolValue ? "true" : "false",
            Value.KindOneofCase.StringValue => value.StringValue,
            _ => "null",
        };

    private static string Write(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    private static string Describe(Struct map)
    {
        IEnumerable<string> pairs = map
            .Fields.Where(pair => pair.Key != "sha256")
            .Select(pair => $"{pair.Key}: {pair.Value.Describe()}");
        return "{" + string.Join(", ", pairs) + "}";
    }
}
